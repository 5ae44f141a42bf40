# The model does no I/O, so that tests can drive it on a simulated clock.
cbc_module(sim
  SOURCES fence.cpp handset.cpp indications.cpp mme.cpp network.cpp pages.cpp ran.cpp receiver.cpp
          sib.cpp topology.cpp
  PUBLIC cbc::sbcap)
