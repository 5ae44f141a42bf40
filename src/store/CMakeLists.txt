find_package(SQLite3 REQUIRED)
find_package(cereal REQUIRED)

# The migrations are built into the program, in the order of their numbers.
file(GLOB migration_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/db/[0-9]*.sql)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${migration_files})
set(migrations "")
foreach(file IN LISTS migration_files)
  file(READ ${file} sql)
  string(APPEND migrations "R\"sql(${sql})sql\",\n")
endforeach()
file(CONFIGURE OUTPUT migrations.inc CONTENT "@migrations@" @ONLY)

cbc_module(store
  SOURCES backup.cpp codec.cpp files.cpp reader.cpp retention.cpp sqlite.cpp store.cpp
  PUBLIC cbc::core
  PRIVATE SQLite::SQLite3 cereal::cereal)
target_include_directories(cbc_store PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
