openapi: 3.1.0
info:
  title: cbcd
  version: "1"
  description: |
    The REST interface of the Cell Broadcast Centre. docs/api.md explains states, reasons, events and alarms.

    Each operation names in `x-roles` the roles that may use it. A `cbe` sees only its own alerts and events.
    An unknown or repeated query parameter is refused. Identities are decimal, with the MNC's leading zeros:
    tracking area `262-01-7`, cell `262-01-256001`, eNB `262-01-1000`. Those of NR start with `nr:`, as in
    `nr:262-01-7`.
servers:
  - url: http://127.0.0.1:8080
security:
  - bearer: []

paths:
  /api/v1/alerts:
    post:
      operationId: postAlert
      summary: Take a CAP Alert, Update or Cancel
      description: |
        Where `Accept` prefers `application/cap+xml`, `application/common-alerting-protocol+xml`,
        `application/xml` or `text/xml` to JSON, each response below keeps its status and headers, and its body
        is a CAP 1.2 Ack or Error of that media type.
      x-roles: [cbe, operator]
      parameters:
        - $ref: "#/components/parameters/wait"
        - name: dry_run
          in: query
          description: Answer with the alert as it would be. Nothing is sent or stored.
          schema: {type: boolean, default: false}
        - name: at
          in: query
          description: Judge the message as at this time. Only with `dry_run`.
          schema: {type: string, format: date-time}
      requestBody:
        required: true
        description: |
          CAP 1.2 or 1.1, or an Atom or EDXL-DE wrapper around one alert, plain or gzip. Of `Content-Type` only the
          charset counts, where the document names no encoding.
        content:
          application/xml:
            schema: {type: string}
      responses:
        "200":
          description: A repeat of a message already taken, a dry run, or a link test.
          headers:
            Location:
              description: Of the alert, for a repeat.
              schema: {type: string}
          content:
            application/json:
              schema:
                oneOf:
                  - $ref: "#/components/schemas/Alert"
                  - $ref: "#/components/schemas/LinkTest"
        "202": {$ref: "#/components/responses/Taken"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "422": {$ref: "#/components/responses/NotBroadcast"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}
    get:
      operationId: listAlerts
      summary: List alerts, newest first
      x-roles: [cbe, viewer, operator]
      parameters:
        - name: state
          in: query
          description: "`current` is every state but `stopped` and `expired`."
          schema: {anyOf: [{$ref: "#/components/schemas/AlertState"}, {const: current}]}
        - name: sender
          in: query
          schema: {type: string}
        - name: identifier
          in: query
          description: Of any message of the alert's chain.
          schema: {type: string}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Alert"}}
                  next: {$ref: "#/components/schemas/Cursor"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getAlert
      summary: Read an alert
      x-roles: [cbe, viewer, operator]
      parameters:
        - $ref: "#/components/parameters/wait"
      responses:
        "200":
          description: The alert.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Alert"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}
    delete:
      operationId: stopAlert
      summary: Stop an alert, as a Cancel would
      x-roles: [cbe, operator]
      parameters:
        - $ref: "#/components/parameters/wait"
      responses:
        "202": {$ref: "#/components/responses/Taken"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/cells:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: listAlertCells
      summary: List what is known of each cell, broadcast by broadcast
      x-roles: [cbe, viewer, operator]
      parameters:
        - name: state
          in: query
          schema: {$ref: "#/components/schemas/CellState"}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/AlertCell"}}
                  next: {$ref: "#/components/schemas/Cursor"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/events:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: listAlertEvents
      summary: List an alert's events, oldest first
      x-roles: [cbe, viewer, operator]
      parameters:
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/Last-Event-ID"
      responses:
        "200":
          description: "One page, or a live stream on `Accept: text/event-stream`."
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Event"}}
                  next: {$ref: "#/components/schemas/Cursor"}
            text/event-stream:
              schema: {$ref: "#/components/schemas/EventStream"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/geojson:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getAlertGeoJson
      summary: Each broadcast's area, and the coverage of its failed cells
      x-roles: [cbe, viewer, operator]
      parameters:
        - name: limit
          in: query
          description: The most failed cells to show.
          schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}
      responses:
        "200":
          description: The areas, then the cells.
          content:
            application/geo+json:
              schema: {$ref: "#/components/schemas/AlertMap"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/map:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getAlertGrid
      summary: Count the alert's cells by state, for one view of a map
      description: Each cell counts once, at its worst state. One that only a held message names is `held`.
      x-roles: [cbe, viewer, operator]
      parameters:
        - $ref: "#/components/parameters/bbox"
        - $ref: "#/components/parameters/grid_columns"
        - $ref: "#/components/parameters/grid_rows"
        - $ref: "#/components/parameters/grid_limit"
        - $ref: "#/components/parameters/of_message_id"
        - $ref: "#/components/parameters/of_serial_number"
      responses:
        "200":
          description: The view.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Grid"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/nodes:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: listAlertNodes
      summary: List the nodes that have cells in one state
      description: Each cell counts once, at its worst state.
      x-roles: [cbe, viewer, operator]
      parameters:
        - name: state
          in: query
          schema: {$ref: "#/components/schemas/CellState", default: failed}
        - $ref: "#/components/parameters/of_message_id"
        - $ref: "#/components/parameters/of_serial_number"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page, by identity.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/AlertNodes"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/cap:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getAlertCap
      summary: A CAP message of the alert, as it was received
      x-roles: [cbe, viewer, operator]
      parameters:
        - name: message
          in: query
          description: Its place in the order of arrival. The default is the latest.
          schema: {type: integer, minimum: 1}
      responses:
        "200":
          description: The octets that were posted, as an attachment.
          headers:
            Message-Count:
              description: How many messages the alert has.
              schema: {type: integer}
          content:
            application/cap+xml:
              schema: {type: string}
            application/json:
              schema: {type: object, description: "The message of an alert that came through OsmoCBC's interface."}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/approve:
    parameters:
      - $ref: "#/components/parameters/id"
    post:
      operationId: approveAlert
      summary: Broadcast the held message
      description: The client that sent it cannot approve it.
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/held_identifier"
        - $ref: "#/components/parameters/wait"
      responses:
        "202": {$ref: "#/components/responses/Taken"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NotHeld"}
        "422": {$ref: "#/components/responses/NotBroadcast"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/refuse:
    parameters:
      - $ref: "#/components/parameters/id"
    post:
      operationId: refuseAlert
      summary: Drop the held message, or stop a suspended alert
      description: After a refused Update, the version that is on air stays.
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/held_identifier"
        - $ref: "#/components/parameters/wait"
      responses:
        "202": {$ref: "#/components/responses/Taken"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NotHeld"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts/{id}/resume:
    parameters:
      - $ref: "#/components/parameters/id"
    post:
      operationId: resumeAlert
      summary: Go on with an alert that was suspended by a restore
      description: It never releases a held message.
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/wait"
      responses:
        "202": {$ref: "#/components/responses/Taken"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NotHeld"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/stop-all:
    post:
      operationId: stopAll
      summary: Stop every alert, and send the Stop-All Indicator
      description: The answer lists the alerts that it ended, on one page.
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/wait"
      responses:
        "202":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Alert"}}
                  next: {$ref: "#/components/schemas/Cursor"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/cells:
    put:
      operationId: replaceCells
      summary: Replace the cell database
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/skip_invalid"
        - $ref: "#/components/parameters/dry_import"
        - $ref: "#/components/parameters/columns"
      requestBody: {$ref: "#/components/requestBodies/CellFile"}
      responses:
        "200": {$ref: "#/components/responses/Imported"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "422": {$ref: "#/components/responses/InvalidCells"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}
    patch:
      operationId: mergeCells
      summary: Add or change the file's cells, and keep the others
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/skip_invalid"
        - $ref: "#/components/parameters/dry_import"
        - $ref: "#/components/parameters/columns"
      requestBody: {$ref: "#/components/requestBodies/CellFile"}
      responses:
        "200": {$ref: "#/components/responses/Imported"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "422": {$ref: "#/components/responses/InvalidCells"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}
    get:
      operationId: listCells
      summary: List the cell database
      description: "With `Accept: text/csv` it is exported whole, and no parameter is taken."
      x-roles: [viewer, operator]
      parameters:
        - name: health
          in: query
          schema: {$ref: "#/components/schemas/Health"}
        - name: node
          in: query
          description: An eNB or a gNB.
          schema: {type: string, examples: [262-01-1000, "nr:262-01-1000"]}
        - name: q
          in: query
          description: |
            First the cells with this identity, or whose node has it; the bare number will do. Then those whose
            name contains it, with ASCII letters in any case.
          schema: {type: string}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next, total]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Cell"}}
                  total: {type: integer, description: Of all pages.}
                  next: {$ref: "#/components/schemas/Cursor"}
            text/csv:
              schema: {type: string}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/map:
    get:
      operationId: getGrid
      summary: Count all cells as `ok` or `failed`, for one view of a map
      x-roles: [viewer, operator]
      parameters:
        - $ref: "#/components/parameters/bbox"
        - $ref: "#/components/parameters/grid_columns"
        - $ref: "#/components/parameters/grid_rows"
        - $ref: "#/components/parameters/grid_limit"
      responses:
        "200":
          description: The view.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Grid"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/outlines:
    get:
      operationId: getOutlines
      summary: Get the outlines of the loaded geocodes, simplified for one view of a map
      x-roles: [cbe, viewer, operator]
      parameters:
        - $ref: "#/components/parameters/bbox"
        - name: tolerance
          in: query
          description: In degrees. By default 1/2000 of the view's longer side.
          schema: {type: number, minimum: 0, maximum: 90}
      responses:
        "200":
          description: The largest first, in at most 4 MiB.
          content:
            application/geo+json:
              schema: {$ref: "#/components/schemas/Outlines"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/pages:
    post:
      operationId: countPages
      summary: Tell how a text would be coded for this client, and send nothing
      x-roles: [cbe, operator]
      requestBody:
        required: true
        description: At most 64 KiB.
        content:
          application/json:
            schema:
              type: object
              required: [text]
              additionalProperties: false
              properties:
                text: {type: string}
                language: {type: string, description: By default the first local language.}
                level: {type: string, description: It must name a level. All levels are coded alike.}
      responses:
        "200":
          description: Also for a text that is empty or too long.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Pages"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/session:
    get:
      operationId: getSession
      summary: Tell a client who it is and what it may do
      x-roles: [cbe, viewer, operator]
      responses:
        "200":
          description: The client and the daemon.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Session"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/geocodes:
    get:
      operationId: listGeocodes
      summary: List the loaded sets of geocodes, by name
      x-roles: [cbe, viewer, operator]
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/GeocodeSet"}}
                  next: {$ref: "#/components/schemas/Cursor"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/geocodes/{valueName}:
    parameters:
      - name: valueName
        in: path
        required: true
        description: As in CAP's `geocode`, in any letter case.
        schema: {type: string, examples: [SAME]}
    put:
      operationId: replaceGeocodes
      summary: Load the codes of a valueName, in place of those it had
      x-roles: [operator]
      parameters:
        - name: property
          in: query
          description: The property that holds a feature's code. The default is the feature's `id`.
          schema: {type: string}
      requestBody:
        required: true
        description: As docs/cells.md describes. It is taken at once or not at all.
        content:
          application/geo+json:
            schema: {type: object}
          text/csv:
            schema: {type: string}
      responses:
        "200":
          description: Stored durably, and in use.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/GeocodeSet"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "422": {$ref: "#/components/responses/InvalidGeocodes"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}
    get:
      operationId: getGeocodes
      summary: Get the outlines of a set's codes
      x-roles: [cbe, viewer, operator]
      parameters:
        - name: code
          in: query
          description: Only this code.
          schema: {type: string}
      responses:
        "200":
          description: A feature for each code.
          content:
            application/geo+json:
              schema: {$ref: "#/components/schemas/GeocodeOutlines"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}
    delete:
      operationId: deleteGeocodes
      summary: Remove a set. Live alerts keep their cells
      x-roles: [operator]
      responses:
        "200":
          description: The set that was removed.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/GeocodeSet"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/peers:
    get:
      operationId: listPeers
      summary: List the MMEs, AMFs, RNCs and BSCs, each kind in the order of the configuration
      x-roles: [viewer, operator]
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Peer"}}
                  next: {$ref: "#/components/schemas/Cursor"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/peers/{name}/load:
    get:
      operationId: getPeerLoad
      summary: Ask a BSC or an RNC for the load of its cells
      description: Each page is a Load Query.
      x-roles: [viewer, operator]
      parameters:
        - $ref: "#/components/parameters/peer_name"
        - $ref: "#/components/parameters/peer_cells"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {$ref: "#/components/responses/CellAnswers"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/CannotAsk"}
        "502": {$ref: "#/components/responses/NoAnswer"}
        "503": {$ref: "#/components/responses/NoAnswer"}
        "504": {$ref: "#/components/responses/NoAnswer"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/peers/{name}/status:
    get:
      operationId: getPeerStatus
      summary: Ask a BSC or an RNC how often each cell has sent a message
      description: Each page is a Message Status Query.
      x-roles: [viewer, operator]
      parameters:
        - $ref: "#/components/parameters/peer_name"
        - {name: message_id, in: query, required: true, schema: {type: integer, minimum: 0, maximum: 65535}}
        - {name: serial_number, in: query, required: true, schema: {type: integer, minimum: 0, maximum: 65535}}
        - $ref: "#/components/parameters/peer_cells"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {$ref: "#/components/responses/CellAnswers"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/CannotAsk"}
        "502": {$ref: "#/components/responses/NoAnswer"}
        "503": {$ref: "#/components/responses/NoAnswer"}
        "504": {$ref: "#/components/responses/NoAnswer"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/peers/{name}/reset:
    post:
      operationId: resetPeer
      summary: Make a BSC or an RNC drop all messages in its cells
      description: That includes those of other CBCs. cbcd then writes its live warnings again.
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/peer_name"
        - $ref: "#/components/parameters/peer_cells"
      responses:
        "200": {$ref: "#/components/responses/CellAnswers"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/CannotAsk"}
        "502": {$ref: "#/components/responses/NoAnswer"}
        "503": {$ref: "#/components/responses/NoAnswer"}
        "504": {$ref: "#/components/responses/NoAnswer"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/peers/{name}/drx:
    put:
      operationId: setPeerDrx
      summary: Send a BSC a Set-DRX
      description: At least one of the two numbers, in slots. A `schedule_period` of 0 turns DRX off.
      x-roles: [operator]
      parameters:
        - $ref: "#/components/parameters/peer_name"
        - {name: schedule_period, in: query, schema: {type: integer, minimum: 0, maximum: 48}}
        - {name: reserved_slots, in: query, schema: {type: integer, minimum: 0, maximum: 48}}
        - $ref: "#/components/parameters/peer_cells"
      responses:
        "200": {$ref: "#/components/responses/CellAnswers"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/CannotAsk"}
        "502": {$ref: "#/components/responses/NoAnswer"}
        "503": {$ref: "#/components/responses/NoAnswer"}
        "504": {$ref: "#/components/responses/NoAnswer"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alarms:
    get:
      operationId: listAlarms
      summary: List the alarms that are raised and not cleared
      x-roles: [viewer, operator]
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Alarm"}}
                  next: {$ref: "#/components/schemas/Cursor"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/events:
    get:
      operationId: listEvents
      summary: List the audit trail, oldest first
      description: An event's `id` serves as a `cursor`, to read what came after it.
      x-roles: [cbe, viewer, operator]
      parameters:
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/Last-Event-ID"
      responses:
        "200":
          description: "One page, or a live stream on `Accept: text/event-stream`."
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Event"}}
                  next: {$ref: "#/components/schemas/Cursor"}
            text/event-stream:
              schema: {$ref: "#/components/schemas/EventStream"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/events/{id}/cap:
    parameters:
      - name: id
        in: path
        required: true
        schema: {type: integer}
    get:
      operationId: getEventCap
      summary: The CAP message that an event refused, as it was received
      x-roles: [cbe, viewer, operator]
      responses:
        "200":
          description: The octets that were posted, at most the first 256 KiB, as an attachment.
          content:
            application/octet-stream:
              schema: {type: string}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/backup:
    get:
      operationId: getBackup
      summary: A consistent copy of the database
      description: The answer begins once the copy is made. Alerts go on meanwhile. See docs/backup.md.
      x-roles: [operator]
      responses:
        "200":
          description: An SQLite file, as an attachment.
          content:
            application/vnd.sqlite3:
              schema: {type: string, pattern: "^SQLite format 3"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409":
          description: "`backup_running`: another backup is being made or fetched."
          content:
            application/problem+json:
              schema: {$ref: "#/components/schemas/Problem"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/ecbe/v1/message:
    post:
      operationId: postEcbeMessage
      summary: Broadcast to the whole network, through OsmoCBC's interface
      description: Needs the right `nationwide`, and a client without bounds. See docs/ecbe.md.
      x-roles: [cbe, operator]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EcbeMessage"}
      responses:
        "201":
          description: Stored durably, and on its way.
          headers:
            Location:
              description: Of the alert.
              required: true
              schema: {type: string}
          content:
            text/plain:
              schema: {const: Created}
        "400": {$ref: "#/components/responses/EcbeRefusal"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/EcbeRefusal"}
        "409":
          description: A message of this interface is live under that identifier.
          content:
            text/plain:
              schema: {const: Could not allocate}
        "429": {$ref: "#/components/responses/EcbeRefusal"}
        "503": {$ref: "#/components/responses/EcbeRefusal"}
        default: {$ref: "#/components/responses/Other"}

  /api/ecbe/v1/message/{message_id}:
    parameters:
      - name: message_id
        in: path
        required: true
        schema: {type: integer, minimum: 0, maximum: 65535}
    delete:
      operationId: deleteEcbeMessage
      summary: Stop the message that came through OsmoCBC's interface under this identifier
      x-roles: [cbe, operator]
      responses:
        "200":
          description: The stop is stored, and on its way.
          content:
            text/plain:
              schema: {const: OK}
        "400": {$ref: "#/components/responses/EcbeRefusal"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404":
          description: None is live, or it is another CBE's.
          content:
            text/plain:
              schema: {const: Unknown message ID}
        "503": {$ref: "#/components/responses/EcbeRefusal"}
        default: {$ref: "#/components/responses/Other"}

  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics
      description: Needs no token where `http.open_metrics` is set.
      x-roles: [viewer, operator]
      responses:
        "200":
          description: The Prometheus text format.
          content:
            text/plain:
              schema: {type: string}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}

  /healthz:
    get:
      operationId: getHealth
      summary: Whether the daemon is alive
      security: []
      responses:
        "200": {$ref: "#/components/responses/Well"}
        "400": {$ref: "#/components/responses/BadRequest"}
        default: {$ref: "#/components/responses/Other"}

  /readyz:
    get:
      operationId: getReadiness
      summary: Whether the store works and at least one peer is up
      security: []
      responses:
        "200": {$ref: "#/components/responses/Well"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /:
    get:
      operationId: getConsole
      summary: The console's page
      security: []
      responses:
        "200": {description: The page, content: {text/html: {schema: {type: string}}}}
        "304": {description: It is as `If-None-Match` names it}
        "400": {$ref: "#/components/responses/BadRequest"}
        default: {$ref: "#/components/responses/Other"}

  /console/{file}:
    get:
      operationId: getConsoleFile
      summary: The console's script, styles and icon
      security: []
      parameters:
        - {name: file, in: path, required: true, schema: {type: string, enum: [console.js, console.css, icon.svg]}}
      responses:
        "200":
          description: The file
          content:
            text/javascript: {schema: {type: string}}
            text/css: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
        "304": {description: It is as `If-None-Match` names it}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}

webhooks:
  event:
    post:
      operationId: takeEvent
      summary: One event, sent to a client's configured webhook and signed as in Standard Webhooks
      security: []
      parameters:
        - {name: webhook-id, in: header, required: true, schema: {type: string}}
        - {name: webhook-timestamp, in: header, required: true, schema: {type: integer}}
        - {name: webhook-signature, in: header, required: true, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Event"}
      responses:
        2XX: {description: Taken. After any other answer the event is sent again.}

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: The token of a `[[client]]` of the configuration. A client may need a TLS certificate too, or instead.

  parameters:
    held_identifier:
      name: identifier
      in: query
      description: The `held.identifier` that was looked at. If another message waits by now, the answer is `not_held`.
      schema: {type: string, minLength: 1}
    id:
      name: id
      in: path
      required: true
      schema: {type: string}
    peer_name:
      name: name
      in: path
      required: true
      schema: {type: string}
    peer_cells:
      name: cells
      in: query
      description: Identities between commas. By default the peer's cells in the cell database.
      schema: {type: string, examples: ["gsm:262-01-23-42,gsm:262-01-23-43"]}
    wait:
      name: wait
      in: query
      description: Hold the answer until no cell is `pending` or `stopping`, for at most so many seconds.
      schema: {type: number, minimum: 0, maximum: 3600, default: 0}
    limit:
      name: limit
      in: query
      schema: {type: integer, minimum: 1, maximum: 10000, default: 100}
    cursor:
      name: cursor
      in: query
      description: The `next` of the page before.
      schema: {type: string}
    order:
      name: order
      in: query
      description: "`desc` lists the newest first. A stream refuses it."
      schema: {enum: [asc, desc], default: asc}
    bbox:
      name: bbox
      in: query
      description: |
        `west,south,east,north` in degrees; by default all. To cross the antimeridian, give an east that is less
        than west, or a longitude beyond 180. The answer's longitudes run on eastwards from west.
      schema: {type: string, examples: ["5.8,47.2,15.1,55.1"]}
    grid_columns:
      name: columns
      in: query
      description: About the most bins across the view. Bins are square in Web Mercator.
      schema: {type: integer, minimum: 1, maximum: 256, default: 64}
    grid_rows:
      name: rows
      in: query
      description: About the most bins from south to north.
      schema: {type: integer, minimum: 1, maximum: 256, default: 64}
    grid_limit:
      name: limit
      in: query
      description: With at most so many cells in view, `cells` lists them.
      schema: {type: integer, minimum: 1, maximum: 10000, default: 1500}
    of_message_id:
      name: message_id
      in: query
      description: Only the broadcasts with this identifier. With none, the answer is `not_found`.
      schema: {type: integer, minimum: 0, maximum: 65535}
    of_serial_number:
      name: serial_number
      in: query
      description: Likewise. Two additional languages share an identifier.
      schema: {type: integer, minimum: 0, maximum: 65535}
    Last-Event-ID:
      name: Last-Event-ID
      in: header
      description: A stream resumes after this event. It overrides `cursor`.
      schema: {type: integer, minimum: 0}
    dry_import:
      name: dry_run
      in: query
      description: Answer as the import would, and change nothing.
      schema: {type: boolean, default: false}
    columns:
      name: columns
      in: query
      description: One value for all rows, for each column that the file lacks. Each is a parameter of its own.
      style: form
      explode: true
      schema: {type: object, additionalProperties: {type: string}, examples: [{plmn: 234-30, tac: "1"}]}
    skip_invalid:
      name: skip_invalid
      in: query
      description: Take the sound rows of a faulty file.
      schema: {type: boolean, default: false}

  requestBodies:
    CellFile:
      required: true
      description: As docs/cells.md describes. It is taken at once or not at all.
      content:
        text/csv:
          schema: {type: string}

  responses:
    Taken:
      description: Stored durably, and on its way.
      headers:
        Location:
          description: Of the alert.
          required: true
          schema: {type: string}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Alert"}
    EcbeRefusal:
      description: The reason as text, or a problem document for what all routes refuse alike.
      content:
        text/plain:
          schema: {type: string, minLength: 1}
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
    Imported:
      description: Stored durably and in use, unless it is a dry run.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Import"}
    Well:
      description: It is.
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {const: ok}
    BadRequest:
      description: |
        The request cannot be read.
        - `malformed_xml`: The body is not well-formed XML, or has a DOCTYPE.
        - `invalid_cap`: It is XML, but no CAP message.
        - `invalid_parameter`: A query parameter is unknown, repeated or has a bad value.
        - `malformed_http`: It is not HTTP/1.1.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [malformed_xml, invalid_cap, invalid_parameter, malformed_http]
    Unauthenticated:
      description: |
        No client is known. The answer has a `WWW-Authenticate` header.
        - `unauthenticated`: The bearer token is missing or unknown.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [unauthenticated]
    Forbidden:
      description: |
        The client may not do this.
        - `forbidden`: Its role lacks the route, the alert is another's, it lacks `nationwide`, the message is
          outside its bounds or lacks its signature, or it would approve its own message.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [forbidden]
    NotFound:
      description: |
        There is no such thing.
        - `not_found`: No such route, alert or geocode, or an alert of another `cbe`.
        - `unknown_reference`: A Cancel names no known message. The name is remembered.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [not_found, unknown_reference]
    Conflict:
      description: |
        The message clashes with an earlier one.
        - `identifier_reused`: Its sender and identifier were taken with other content.
        - `alert_cancelled`: Its alert has been cancelled.
        - `superseded`: A later message of its chain has been taken.
        - `status_mismatch`: It would mix a drill with a live alert.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [identifier_reused, alert_cancelled, superseded, status_mismatch]
    NotHeld:
      description: |
        There is nothing to decide.
        - `not_held`: No message waits, another than the named one does, or the alert is not in the state for this route.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [not_held]
    CellAnswers:
      description: What the peer said of each cell that it was asked about.
      content:
        application/json:
          schema:
            type: object
            required: [items, next]
            properties:
              items: {type: array, items: {$ref: "#/components/schemas/CellAnswer"}}
              next: {$ref: "#/components/schemas/Cursor"}
    CannotAsk:
      description: |
        Nothing was sent.
        - `not_supported`: The peer's protocol has no such procedure.
        - `no_cells`: The cell database has no cell of the peer, and `cells` names none.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [not_supported, no_cells]
    NoAnswer:
      description: |
        There is no answer to show. If the request left, the peer may have carried it out.
        - `peer_refused` (502): Its answer is faulty.
        - `peer_down` (503): It is not connected, or its link went down meanwhile.
        - `peer_busy` (503): Four queries wait for it already.
        - `peer_silent` (504): It did not answer within `timers.response_ms`.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [peer_refused, peer_down, peer_busy, peer_silent]
    TooLarge:
      description: |
        A limit is passed.
        - `too_large`: The body, its XML depth, or its number of infos or vertices. `detail` names the limit.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [too_large]
    NotBroadcast:
      description: |
        It is CAP, but is not broadcast.
        - `not_public`: The scope is not Public.
        - `not_for_broadcast`: Status Draft or System, type Ack or Error, or `BLOCKCHANNEL=CMAS`.
        - `below_threshold`: Severity, urgency and certainty give no level.
        - `expired`: Every info has expired.
        - `bad_time`: A time or period is faulty, or `sent` is more than a day ahead.
        - `no_text`: There is no info, or one has no text.
        - `text_too_long`: A text needs more than 15 pages.
        - `bad_area`: A shape or identity cannot be read, or an info has no area.
        - `unknown_geocode`: An info has only geocodes that are not loaded.
        - `no_cells`: No cell covers the area.
        - `unknown_level`: `cbc:level` names no level, or two.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [not_public, not_for_broadcast, below_threshold, expired, bad_time, no_text,
                  text_too_long, bad_area, unknown_geocode, no_cells, unknown_level]
    InvalidCells:
      description: |
        The cell file is refused.
        - `invalid_cells`: It is faulty, or would leave no cell. `errors` lists the first 100 faults.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [invalid_cells]
    InvalidGeocodes:
      description: |
        The file of geocodes is refused.
        - `invalid_geocodes`: It is faulty or has no code. `detail` names the feature or line.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [invalid_geocodes]
    Unavailable:
      description: |
        Send it again later.
        - `store_unavailable`: The store failed. A stop is sent all the same.
        - `serials_exhausted`: Every serial number of the message identifier is too recent.
        - `not_ready`: The store is failing, or no peer is up.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [store_unavailable, serials_exhausted, not_ready]
    Other:
      description: |
        Any route may give these.
        - `method_not_allowed`: 405. The `Allow` header lists the path's methods.
        - `request_timeout`: 408. The head or the body did not arrive in time.
        - `too_large`: 413 for a body on a route that takes none; 431 for a head above 32 KiB.
        - `rate_limited`: 429, with `Retry-After`. The client is past the limit that `detail` names.
        - `too_many_connections`: 503, with `Retry-After`. Every connection is in use.
        - `internal_error`: 500. The log has the cause.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties:
              code:
                enum: [method_not_allowed, request_timeout, too_large, rate_limited, too_many_connections, internal_error]

  schemas:
    Problem:
      description: An RFC 9457 problem document.
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {const: "about:blank"}
        title: {type: string}
        status: {type: integer}
        code: {type: string, description: "Stable, for programs."}
        detail: {type: string, description: "The cause and the place, for people."}
        errors: {type: array, items: {$ref: "#/components/schemas/RowError"}}

    Cursor:
      description: Null on the last page. A page that is not the last may be short.
      type: [string, "null"]
    Health:
      enum: [up, down]
    AlertState:
      enum: [held, suspended, scheduled, starting, active, partial, uncertain, failed, stopping, stopped, expired]
    CellState:
      enum: [pending, accepted, broadcasting, failed, uncertain, stopping, stopped]
    FailureReason:
      enum: [empty_area, not_scheduled, unknown_tracking_area, rejected, cell_failure, displaced, peer_down, no_route]
    Cause:
      description: What a BSC or an RNC gave as the cause, by its name in CBSP or SABP.
      type: string
      examples: [cell_broadcast_not_operational]
    CellAnswer:
      type: object
      required: [cell, result]
      properties:
        cell: {type: string}
        result: {enum: [done, refused, unanswered]}
        cause: {$ref: "#/components/schemas/Cause"}
        broadcasts: {type: integer, description: How often the message went on air.}
        overflow: {const: true, description: It was more often than `broadcasts`.}
        load_percent: {type: integer, description: GSM. Radio Resource Load 1.}
        background_load_percent: {type: integer, description: GSM. Radio Resource Load 2.}
        available_bit_s: {type: integer, description: UMTS.}

    EcbeMessage:
      type: object
      required: [cbe_name, repetition_period, scope, smscb_message]
      properties:
        cbe_name: {type: string, minLength: 1, maxLength: 256}
        category: {enum: [normal, high_priority, background]}
        repetition_period: {type: integer, minimum: 0, maximum: 4095}
        num_of_bcast: {type: integer, minimum: 0, maximum: 65535}
        warning_period_sec: {type: integer, minimum: 0, maximum: 65535}
        scope: {type: object, required: [scope_plmn]}
        smscb_message:
          type: object
          required: [message_id, serial_nr, payload]
          properties:
            message_id: {type: integer, minimum: 0, maximum: 65535}
            serial_nr:
              description: docs/ecbe.md has the members of each form, here and in `payload`.
              type: object
              oneOf: [{required: [serial_nr_encoded]}, {required: [serial_nr_decoded]}]
            payload:
              type: object
              oneOf: [{required: [payload_encoded]}, {required: [payload_decoded]}, {required: [payload_etws]}]

    LinkTest:
      type: object
      required: [link_test]
      properties:
        link_test: {const: true}

    Alert:
      description: The chain of one CAP Alert with its Updates and Cancels.
      type: object
      required: [id, sender, identifier, state, status, client, created_at, notices, broadcasts, ending]
      properties:
        id: {type: string}
        sender: {type: string}
        identifier: {type: string, description: Of the first message.}
        state: {$ref: "#/components/schemas/AlertState"}
        status: {enum: [Actual, Exercise, System, Test, Draft]}
        client: {type: string, description: The client that owns it.}
        created_at: {type: string, format: date-time}
        dry_run: {const: true}
        notices:
          description: What was changed or left out of the latest message.
          type: array
          items: {$ref: "#/components/schemas/Notice"}
        broadcasts:
          description: One for each info that is broadcast, in their order.
          type: array
          items: {$ref: "#/components/schemas/Broadcast"}
        ending:
          description: Replaced by an Update, and not yet stopped.
          type: array
          items: {$ref: "#/components/schemas/Broadcast"}
        held: {$ref: "#/components/schemas/HeldMessage"}

    HeldMessage:
      description: An Alert or Update that waits for an operator's approval. Absent where none does.
      type: object
      required: [client, identifier, received_at, replaces, infos]
      properties:
        client: {type: string, description: The client that sent it.}
        identifier: {type: string}
        received_at: {type: string, format: date-time}
        replaces: {type: array, items: {type: string}, description: Other alerts that its approval stops.}
        infos: {type: array, items: {$ref: "#/components/schemas/HeldInfo"}}

    HeldInfo:
      type: object
      required: [language, level, message_id, text, repetition_period_s, effective, expires, whole_network, cells]
      properties:
        language: {type: string}
        level: {type: string}
        message_id: {type: integer}
        text: {type: string, description: As a handset would show it.}
        repetition_period_s: {type: integer}
        effective: {type: [string, "null"], format: date-time}
        expires: {type: [string, "null"], format: date-time}
        whole_network: {type: boolean}
        cells: {type: integer, description: How many it would be sent to.}

    CellCounts:
      description: The number of cells in each state.
      type: object
      required: [total, pending, accepted, broadcasting, failed, uncertain, stopping, stopped]
      additionalProperties: {type: integer}

    Broadcast:
      type: object
      required: [language, level, message_id, serial_number, dcs, pages, text, repetition_period_s,
        number_of_broadcasts, effective, expires, whole_network, cells, radios, failure_reasons, failed_nodes,
        peers]
      properties:
        language: {type: string}
        level:
          enum: [presidential, extreme, severe, amber, monthly_test, exercise, operator, public_safety,
            state_local_test, info, etws_earthquake, etws_tsunami, etws_earthquake_tsunami, etws_test, etws_other]
        message_id: {type: integer, minimum: 0, maximum: 65535}
        serial_number: {type: integer, minimum: 0, maximum: 65535}
        dcs: {type: [integer, "null"], description: Null for an ETWS primary notification alone.}
        pages: {type: integer, minimum: 0, maximum: 15}
        text: {type: string, description: As a handset displays it.}
        page_data:
          description: Only in a dry run. Each page as it goes on air.
          type: array
          items:
            type: object
            required: [hex, length]
            properties:
              hex: {type: string, pattern: "^[0-9a-f]{164}$"}
              length: {type: integer, maximum: 82, description: The octets before the padding.}
        warning_area_coordinates: {type: string, description: "In hex, where they are sent."}
        repetition_period_s: {type: integer, minimum: 0, maximum: 131071}
        number_of_broadcasts: {type: integer, minimum: 0, maximum: 65535, description: 0 is until stopped.}
        effective: {type: [string, "null"], format: date-time}
        expires: {type: [string, "null"], format: date-time}
        whole_network: {type: boolean}
        cells: {$ref: "#/components/schemas/CellCounts"}
        radios:
          description: The same counts for each radio in which it has cells.
          type: object
          propertyNames: {enum: [lte, nr, umts, gsm]}
          additionalProperties: {$ref: "#/components/schemas/CellCounts"}
        failure_reasons:
          description: The number of failed cells, for each reason that has any.
          type: object
          propertyNames: {$ref: "#/components/schemas/FailureReason"}
          additionalProperties: {type: integer}
        causes:
          description: The number of failed and stopping cells, for each cause that a BSC or an RNC gave. Absent if none did.
          type: object
          additionalProperties: {type: integer}
        failed_nodes: {type: array, maxItems: 10000, items: {type: string}}
        peers:
          type: array
          items:
            type: object
            required: [name, state, cause]
            properties:
              name: {type: string}
              state: {enum: [pending, accepted, rejected, uncertain, stopping, stopped]}
              cause: {type: [string, "null"], description: Of its latest response., examples: [message_accepted]}
              detail: {type: string, description: Of a refusal.}

    AlertCell:
      type: object
      required: [cell, node, message_id, serial_number, state]
      properties:
        cell: {type: string}
        node: {type: string}
        message_id: {type: integer}
        serial_number: {type: integer}
        state: {$ref: "#/components/schemas/CellState"}
        reason: {$ref: "#/components/schemas/FailureReason"}
        cause: {$ref: "#/components/schemas/Cause"}

    Cell:
      type: object
      required: [cell, node, tai, radio, lat, lon, range_m, health]
      properties:
        cell: {type: string}
        node: {type: string}
        tai: {type: string}
        radio: {type: string}
        lat: {type: number}
        lon: {type: number}
        range_m: {type: number}
        azimuth: {type: number}
        beamwidth: {type: number}
        coverage: {type: string, description: WKT.}
        name: {type: string}
        health: {$ref: "#/components/schemas/Health"}
        cause: {$ref: "#/components/schemas/Cause"}

    Import:
      type: object
      required: [imported, skipped, invalid, errors, added, changed, removed, capped, total, dry_run,
        unchanged, alerts, added_cells, changed_cells, removed_cells]
      properties:
        imported: {type: integer, description: Rows taken.}
        skipped: {type: integer, description: "Rows not taken, for any reason."}
        invalid: {type: integer, description: Faulty rows.}
        errors: {type: array, maxItems: 100, items: {$ref: "#/components/schemas/RowError"}}
        added: {type: integer}
        changed: {type: integer}
        removed: {type: integer}
        unchanged: {type: integer, description: Cells that stay as they were.}
        alerts:
          description: The live alerts that have removed or changed cells, with how many.
          type: array
          items:
            type: object
            required: [id, identifier, removed, changed]
            properties:
              id: {type: string}
              identifier: {type: string}
              removed: {type: integer}
              changed: {type: integer}
        capped: {type: integer, description: Ranges cut to `cells.max_range_m`.}
        total: {type: integer, description: Cells in the database after the import.}
        dry_run: {type: boolean}
        added_cells: {$ref: "#/components/schemas/ListedCells"}
        changed_cells: {$ref: "#/components/schemas/ListedCells"}
        removed_cells: {$ref: "#/components/schemas/ListedCells"}

    Notice:
      type: object
      required: [code, detail]
      properties:
        code: {type: string}
        detail: {type: string}

    Grid:
      type: object
      required: [bounds, total, bins, cells]
      properties:
        bounds:
          description: West, south, east and north of all cells, whatever the view. East may pass 180.
          type: [array, "null"]
          items: {type: number}
        total: {type: integer, description: The cells whose site is in view.}
        bins: {type: array, items: {$ref: "#/components/schemas/GridBin"}}
        cells: {type: [array, "null"], items: {$ref: "#/components/schemas/GridCell"}}

    GridBin:
      type: object
      required: [lat, lon, bounds, cells]
      properties:
        lat: {type: number, description: The mean of its cells.}
        lon: {type: number}
        bounds: {type: array, items: {type: number}, description: Its square.}
        cells:
          description: "`total`, and each state that has a cell."
          type: object
          required: [total]
          additionalProperties: {type: integer, minimum: 1}

    GridCell:
      type: object
      required: [cell, node, radio, name, lat, lon, azimuth, beamwidth, range_m, state, reason]
      properties:
        cell: {type: string}
        node: {type: string}
        radio: {type: string}
        name: {type: [string, "null"]}
        lat: {type: number}
        lon: {type: number}
        azimuth: {type: [number, "null"]}
        beamwidth: {type: [number, "null"]}
        range_m: {type: number}
        state: {anyOf: [{$ref: "#/components/schemas/CellState"}, {enum: [held, ok]}]}
        reason: {anyOf: [{$ref: "#/components/schemas/FailureReason"}, {type: "null"}]}
        cause: {$ref: "#/components/schemas/Cause"}

    AlertNodes:
      type: object
      required: [items, next, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/AlertNode"}}
        next: {$ref: "#/components/schemas/Cursor"}
        total: {type: integer, description: Of all pages.}

    AlertNode:
      description: A failed node that the cell database lacks has no cells, and null for what they would tell.
      type: object
      required: [node, radio, name, lat, lon, peer, pool, cells, total, reasons]
      properties:
        node: {type: string}
        radio: {type: string}
        name: {type: [string, "null"], description: "Of its first cell in that state, as are the place and peer."}
        lat: {type: [number, "null"]}
        lon: {type: [number, "null"]}
        peer:
          description: It serves the tracking area. Of several, one that the alert went to and that is up.
          type: [string, "null"]
        pool: {type: [string, "null"]}
        cells: {type: integer, description: In that state.}
        total: {type: integer, description: Its cells in the alert.}
        reasons: {type: object, additionalProperties: {type: integer}}
        cause: {$ref: "#/components/schemas/Cause"}

    Outlines:
      type: object
      required: [type, truncated, features]
      properties:
        type: {const: FeatureCollection}
        truncated: {type: boolean, description: Some were left out for the answer's size.}
        features:
          type: array
          items:
            type: object
            required: [type, properties, geometry]
            properties:
              type: {const: Feature}
              properties:
                type: object
                required: [value_name, code]
                properties:
                  value_name: {type: string}
                  code: {type: string}
              geometry: {type: object, description: "A MultiPolygon, which is true only in and around the view."}

    Pages:
      type: object
      required: [pages, max_pages, alphabet, characters, remaining, excess, text, fits, notices]
      properties:
        pages: {type: integer, description: Above `max_pages` for a text that would be refused.}
        max_pages: {type: integer}
        alphabet: {enum: [gsm7, ucs2]}
        characters: {type: integer, description: Of `text`.}
        remaining: {type: integer, description: Septets or 16-bit units left in the last page.}
        excess: {type: integer, description: The characters that `max_pages` do not hold.}
        text: {type: string, description: As it would be sent.}
        fits: {type: boolean, description: False where the text would be refused for its length or cut.}
        notices:
          description: What would be changed; or `no_text` or `text_too_long`.
          type: array
          items: {$ref: "#/components/schemas/Notice"}

    Session:
      type: object
      required: [name, role, nationwide, version, now, plmns, local_languages, levels, senders, drills_only,
        needs_signature, needs_approval, hold_levels, console]
      properties:
        name: {type: string}
        role: {enum: [cbe, viewer, operator]}
        nationwide: {type: boolean}
        version: {type: string, description: Of cbcd.}
        now: {type: string, format: date-time}
        plmns: {type: array, items: {type: string}}
        local_languages: {type: array, items: {type: string}}
        levels: {type: array, items: {type: string}, description: Those that it may send.}
        senders: {type: array, items: {type: string}, description: Empty for any.}
        drills_only: {type: boolean}
        needs_signature: {type: boolean}
        needs_approval: {type: boolean, description: Its live alerts of `hold_levels` are held.}
        hold_levels: {type: array, items: {type: string}}
        console:
          type: object
          required: [title, tiles]
          properties:
            title: {type: string}
            tiles:
              type: [object, "null"]
              required: [url, attribution, max_zoom]
              properties:
                url: {type: string}
                attribution: {type: string}
                max_zoom: {type: integer}

    ListedCells:
      type: array
      description: The first 100.
      maxItems: 100
      items: {type: string, examples: [262-01-256001]}

    GeocodeSet:
      type: object
      required: [value_name, codes, polygons, cells]
      properties:
        value_name: {type: string}
        codes: {type: integer}
        polygons: {type: integer}
        cells: {type: integer, description: Pairs of code and cell.}
        skipped: {type: integer, description: "After an import, the features without a geometry."}
        unknown_cells: {type: integer, description: "After an import, the pairs whose cell is not in the database."}

    GeocodeOutlines:
      type: object
      required: [type, features]
      properties:
        type: {const: FeatureCollection}
        features:
          type: array
          items:
            type: object
            required: [type, id, properties, geometry]
            properties:
              type: {const: Feature}
              id: {type: string, description: The code.}
              properties:
                type: object
                required: [code, cells]
                properties:
                  code: {type: string}
                  cells: {type: integer, description: How many cells it lists.}
              geometry: {type: [object, "null"], description: "A Polygon or MultiPolygon; null for a list of cells."}

    RowError:
      type: object
      required: [line, column, message]
      properties:
        line: {type: integer}
        column: {type: string, description: "Its name, or its number where it has none."}
        message: {type: string}

    Peer:
      type: object
      required: [name, kind, radio, pool, state]
      properties:
        name: {type: string}
        kind: {enum: [mme, amf, rnc, bsc]}
        radio: {enum: [lte, nr, umts, gsm]}
        pool: {type: string}
        state: {$ref: "#/components/schemas/Health"}

    Alarm:
      type: object
      required: [kind, severity, alert, peer, objects, detail, raised_at]
      properties:
        kind:
          enum: [broadcast_empty_area, not_scheduled, unknown_tracking_area, no_route, request_rejected,
            response_timeout, stop_unconfirmed, cell_failure, peer_down, protocol_error, store_failure,
            serials_exhausted, alert_held]
        severity: {enum: [critical, major, minor]}
        alert: {type: [string, "null"]}
        peer: {type: [string, "null"]}
        objects: {type: array, items: {type: string}}
        detail: {type: string}
        raised_at: {type: string, format: date-time}

    Event:
      type: object
      required: [id, time, type, alert, client, remote, peer, subject, detail, objects, has_message]
      properties:
        id: {type: integer}
        time: {type: string, format: date-time}
        type: {type: string, examples: [alert_accepted, state_changed, alarm_raised]}
        alert: {type: [string, "null"]}
        client: {type: [string, "null"], description: The client that acted.}
        remote: {type: [string, "null"], description: The address and port that its request came from.}
        has_message: {type: boolean, description: "The refused message is at `/api/v1/events/{id}/cap`."}
        peer: {type: [string, "null"]}
        subject: {type: [string, "null"], description: "A state, an alarm's kind, a code or a node, by `type`."}
        detail: {type: string}
        objects: {type: array, items: {type: string}}

    EventStream:
      description: Server-sent events without a name. Each has its `id`, and an Event as its `data`.
      type: string

    AlertMap:
      description: A GeoJSON FeatureCollection.
      type: object
      required: [type, failed_cells, truncated, features]
      properties:
        type: {const: FeatureCollection}
        failed_cells: {type: integer, description: "Summed over the broadcasts, shown or not."}
        truncated: {type: boolean, description: "Features were left out, for `limit` or beyond 32 MiB."}
        features:
          type: array
          items:
            type: object
            required: [type, geometry, properties]
            properties:
              type: {const: Feature}
              geometry: {type: [object, "null"], description: Null for an area without shapes.}
              properties:
                type: object
                required: [kind, message_id]
                properties:
                  kind: {enum: [area, held_area, failed_cell]}
                  message_id: {type: integer}
                  serial_number: {type: integer, description: A held area has none yet.}
                  identifier: {type: string, description: Of a held area's message.}
                  text: {type: string, description: Of a held area.}
                  cells: {type: integer, description: Of a held area.}
                  language: {type: string, description: Of an area.}
                  level: {type: string, description: Of an area.}
                  whole_network: {type: boolean, description: Of an area.}
                  ended: {type: boolean, description: Of an area that a Cancel or an Update ended.}
                  withdrawn_cells:
                    type: integer
                    description: Of an area. A partial Cancel takes cells out, and leaves the shape as it was.
                  cell: {type: string}
                  node: {type: string}
                  state: {const: failed}
                  reason: {$ref: "#/components/schemas/FailureReason"}
                  cause: {$ref: "#/components/schemas/Cause"}
