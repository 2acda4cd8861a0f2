"""Made-up field records to practise on. `datasets` offers them to learners.

`camera_tables` writes any simulated survey as raw camera tables, with the help of `fieldwork`.
`ocelots` is the study of lesson 13, and `untidy` adds its data errors. `voles` is the workbook of
lesson 16, and `neon` imitates the tables of its mice. `martens` is the survey and the maps of
lesson 17.
"""
