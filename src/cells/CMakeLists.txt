# The table stands alone so that the core links no geometry.
cbc_module(cell_table SOURCES table.cpp PUBLIC cbc::base)
