cbc_module(plan
  SOURCES area.cpp broadcasts.cpp cancel.cpp coordinates.cpp
          etws.cpp gate.cpp geocodes.cpp level.cpp planner.cpp profile.cpp
          request.cpp shapes.cpp text.cpp timing.cpp
  PUBLIC cbc::base cbc::cells cbc::geocodes
  PRIVATE cbc::cap cbc::cbs cbc::fence cbc::geo)
