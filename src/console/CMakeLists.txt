# The console is bundled by esbuild and built into cbcd by the assembler, so a change to it only relinks.
enable_language(ASM)
find_program(ESBUILD esbuild REQUIRED)
find_path(LEAFLET leaflet.esm.js PATHS /usr/share/javascript/leaflet REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.ts *.css)
list(FILTER sources EXCLUDE REGEX /node_modules/)
set(assets ${CMAKE_CURRENT_BINARY_DIR}/console.js ${CMAKE_CURRENT_BINARY_DIR}/console.css)
add_custom_command(
  OUTPUT ${assets}
  COMMAND ${ESBUILD} console=main.ts --outdir=${CMAKE_CURRENT_BINARY_DIR} --bundle --minify --target=es2022
          --log-level=warning --legal-comments=eof --loader:.png=dataurl
          --alias:leaflet=${LEAFLET}/leaflet.esm.js --alias:leaflet-styles=${LEAFLET}/leaflet.css
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${sources} tsconfig.json ${LEAFLET}/leaflet.esm.js ${LEAFLET}/leaflet.css
  VERBATIM)

add_library(cbc_console STATIC assets.s)
add_library(cbc::console ALIAS cbc_console)
set_target_properties(cbc_console PROPERTIES COMPILE_OPTIONS "")
target_include_directories(cbc_console PRIVATE ${CMAKE_CURRENT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
list(APPEND assets ${CMAKE_CURRENT_SOURCE_DIR}/index.html ${CMAKE_CURRENT_SOURCE_DIR}/icon.svg)
set_source_files_properties(assets.s PROPERTIES OBJECT_DEPENDS "${assets}")
