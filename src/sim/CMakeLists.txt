# The model does no I/O, so that tests can drive it on a simulated clock.
cbc_module(sim
  SOURCES amf.cpp fence.cpp handset.cpp mme.cpp network.cpp pages.cpp peer.cpp ran.cpp receiver.cpp
          sib.cpp topology.cpp translation.cpp
  PUBLIC cbc::namf_bodies cbc::ngap cbc::sbcap)
