"""The page's building blocks. They know nothing of physics.

Each is a single Panel model that draws plain HTML. A page of stock widgets and panes takes
hundreds of models, and has Bokeh lay out every plot again whenever a number changes.
"""
