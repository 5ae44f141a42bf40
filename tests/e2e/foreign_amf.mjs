// An AMF on Node's http2, with none of our C++. foreign_amf.py drives it.
// Usage: node foreign_amf.mjs PORT CONTROL_PORT [FOLDER_OF_CERTIFICATES SERVER_NAME]
import { readFileSync } from "node:fs";
import http from "node:http";
import http2 from "node:http2";

const [port, controlPort, folder, serverName] = process.argv.slice(2);
const SUBSCRIPTIONS = "/namf-comm/v1/non-ue-n2-messages/subscriptions";
const TRANSFER = "/namf-comm/v1/non-ue-n2-messages/transfer";

const requests = [];
const subscriptions = new Map();
const sessions = [];
let orders = [];

// Unlike an async iterator, it leaves the stream open for the answer.
function readAll(stream) {
  const chunks = [];
  stream.on("data", (chunk) => chunks.push(chunk));
  return new Promise((resolve) => stream.on("end", () => resolve(Buffer.concat(chunks))));
}

function tlsOf(name) {
  const read = (file) => readFileSync(`${folder}/${file}`);
  return { ca: read("ca.pem"), ...(name && { cert: read(`${name}.pem`), key: read(`${name}.key`) }) };
}

function answer(stream, { status, headers = {}, json, text = JSON.stringify(json) }) {
  const type = text && { "content-type": status < 400 ? "application/json" : "application/problem+json" };
  stream.respond({ ":status": status, ...type, ...headers });
  stream.end(text);
}

function usualAnswer(method, path, body) {
  if (method === "POST" && path === TRANSFER) {
    const { pwsInfo } = JSON.parse(body.toString("latin1").match(/^\{.*\}$/m)[0]).n2Information;
    const { messageIdentifier, serialNumber, pwsContainer } = pwsInfo;
    const pwsRspData = { messageIdentifier, serialNumber, ngapMessageType: pwsContainer.ngapMessageType };
    if (subscriptions.size === 0) pwsRspData.n2PwsSubMissInd = true;
    return { status: 200, json: { result: "N2_INFO_TRANSFER_INITIATED", pwsRspData } };
  }
  if (method === "POST" && path === SUBSCRIPTIONS) {
    const id = `s${requests.length}`;
    subscriptions.set(`${SUBSCRIPTIONS}/${id}`, { id, ...JSON.parse(body) });
    const location = `${folder ? "https" : "http"}://127.0.0.1:${port}${SUBSCRIPTIONS}/${id}`;
    return { status: 201, headers: { location }, json: { n2NotifySubscriptionId: id } };
  }
  if (method === "DELETE" && subscriptions.delete(path)) return { status: 204 };
  return { status: 404, json: { status: 404 } };
}

async function serve(stream, headers) {
  stream.on("error", () => {});
  const { session } = stream;
  const client = session.socket.getPeerCertificate?.().subject?.CN;
  const body = await readAll(stream);
  requests.push({ headers, body: body.toString("hex"), session: sessions.indexOf(session), client });
  const order = (headers[":path"] === TRANSFER && orders.shift()) || {};
  if (order.reset) return stream.close(http2.constants[order.reset]);
  if (order.goaway) session.close();
  answer(stream, order.status ? order : usualAnswer(headers[":method"], headers[":path"], body));
}

function notify({ uri, type, body, certificate }) {
  const url = new URL(uri);
  const session = http2.connect(url.origin, folder && tlsOf(certificate));
  return new Promise((resolve) => {
    const fail = (error) => resolve({ error: error.message });
    session.on("error", fail);
    const stream = session.request({ ":method": "POST", ":path": url.pathname, "content-type": type });
    stream.on("error", fail).on("response", async (headers) => {
      resolve({ status: headers[":status"], type: headers["content-type"], text: `${await readAll(stream)}` });
    });
    stream.end(Buffer.from(body, "hex"));
  }).finally(() => session.close());
}

const commands = {
  "/state": () => ({ requests, subscriptions: [...subscriptions.values()] }),
  "/orders": (list) => void (orders = list),
  "/forget": () => subscriptions.clear(),
  "/notify": notify,
};

// A small window and few streams, unlike those of our own server.
const settings = { initialWindowSize: 1000, maxConcurrentStreams: 3 };
const server = folder
  ? http2.createSecureServer({ settings, requestCert: true, ...tlsOf(serverName) })
  : http2.createServer({ settings });
server.on("session", (session) => sessions.push(session)).on("stream", serve);
server.listen(port, "127.0.0.1", () => {
  http
    .createServer(async (request, response) => {
      const result = await commands[request.url](JSON.parse(await readAll(request)));
      response.end(JSON.stringify(result ?? {}));
    })
    .listen(controlPort, "127.0.0.1", () => console.log("ready"));
});
process.on("SIGTERM", () => process.exit());
