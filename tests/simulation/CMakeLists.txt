cbc_test(simulation SOURCES authority.cpp layout.cpp protocol.cpp simulation_test.cpp world.cpp
  LIBRARIES cbc::cbs cbc::core cbc::namf cbc::sbcap cbc::sim cbc::stream)
# It runs for longer than it compiles.
target_compile_options(simulation_test PRIVATE -O1)
