"""Running the course. The commands are `cli` (which is `mcteach`), `build` and `reseed`.

`student` keeps a work folder, `authoring` turns sources into notebooks, and `homework`, which draws
on `authoring`, sets and grades assignments. The other modules here are what the three share.
"""
