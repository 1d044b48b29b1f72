"""Files in and out. Reading goes bytes → Grid → JobTable → Instance; docs/input-files.md gives the rules."""
