cbc_test(core
  SOURCES change_test.cpp delivery_test.cpp flood_test.cpp late_test.cpp operation_test.cpp radios_test.cpp rig.cpp
    stall_test.cpp
  LIBRARIES cbc::core)
