MEMORY {
  ITCM (rx) : ORIGIN = 0x00010000, LENGTH = 16K
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 512K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 32K
}
SECTIONS {
  .text : { KEEP(*(.isr_vector)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH
  .itcm : { itcm_start = .; *(.itcm) . = ALIGN(4); itcm_end = .; } > ITCM AT > FLASH
  itcm_load = LOADADDR(.itcm);
  .data : { *(.data*) } > RAM AT > FLASH
  .bss : { *(.bss*) . = ALIGN(8); end = .; } > RAM
  /DISCARD/ : { *(.comment) }
}
