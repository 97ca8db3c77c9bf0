"""Signal mathematics and the alarm decision. Arrays in, values out: no I/O, threads or clocks."""
