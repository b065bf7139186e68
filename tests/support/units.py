"""What must not be left on a page in US units."""

import re

METRIC = re.compile(r"\d (k?m|km/h|m/s|veh/s|veh[/·]k?m|(kilo)?metres?)(?![\w/])|\((k?m|km/h|m/s|veh/k?m)\)")
