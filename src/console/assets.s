/* Each file as a C string, for src/api/console_routes.cpp. */
.macro asset name, file
  .global \name
  .type \name, %object
\name:
  .incbin "\file"
  .byte 0
  .size \name, . - \name
.endm

.section .rodata
asset cbc_console_page, index.html
asset cbc_console_icon, icon.svg
asset cbc_console_script, console.js
asset cbc_console_styles, console.css

.section .note.GNU-stack, "", %progbits
