find_package(ZLIB REQUIRED)

# The table stands alone so that the core links no geometry.
cbc_module(cell_table SOURCES table.cpp PUBLIC cbc::base)
cbc_module(cells
  SOURCES blob.cpp csv.cpp database.cpp encoding.cpp export.cpp import.cpp layout.cpp row.cpp search.cpp
          sites.cpp survey.cpp
  PUBLIC cbc::cell_table cbc::geo
  PRIVATE ZLIB::ZLIB)
