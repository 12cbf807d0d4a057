"""What every page shares: layout, styles, forms, charts and wording of times.

Private to the site: other programs use the REST API.
"""
