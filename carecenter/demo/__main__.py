"""Runs the demo's receivers against HOST:PORT. `carecenter demo` starts it."""

import sys

import django

from carecenter import home

if __name__ == "__main__" and home.is_demo():
    django.setup()
    from carecenter.demo.live import run

    run(sys.argv[1])
