"""The program that runs on a receiver. It needs the standard library and Bleak, and nothing else.

`advertisement`, `reading`, `decoders` and `rockband` are public, for simulators and for other makes
of band. The modules that begin with an underscore are private.
"""

__version__ = "0.1.0"
