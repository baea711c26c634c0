import pytest

from autonomy.core.errors import Place
from autonomy.courses.layout import generate
from autonomy.formats.road_template import find_road, read_template


@pytest.fixture
def template(write):
    """Write a template with these elements, the first on line 2."""
    return lambda body: write("road.xml", f"<template><sequence>\n{body}\n</sequence></template>\n")


@pytest.fixture
def course_of(template):
    return lambda body, seed=0: generate(read_template(template(body)), seed)


@pytest.fixture(scope="session")
def town():
    return read_template(find_road("town", Place()))
