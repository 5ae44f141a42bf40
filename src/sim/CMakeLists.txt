# The model does no I/O, so that tests can drive it on a simulated clock.
cbc_module(sim
  SOURCES amf.cpp bsc.cpp controller.cpp ctch.cpp fence.cpp handset.cpp mme.cpp network.cpp pages.cpp peer.cpp
          ran.cpp receiver.cpp rnc.cpp sib.cpp topology.cpp translation.cpp
  PUBLIC cbc::bmc cbc::cbsp cbc::namf_bodies cbc::ngap cbc::sabp cbc::sbcap)
