"""The geometry of a GeoDataFrame. Shapely is imported only for one, and comes with GeoPandas."""

from typing import Any

import numpy as np

from ._arrays import Floats


def geometry_of(table: Any) -> Any:
    """Return a table's active geometry, or None."""
    if not hasattr(type(table), "set_geometry"):
        return None
    return getattr(table, "geometry", None)


def systems_differ(table: Any, other: Any) -> bool:
    systems = [getattr(geometry_of(t), "crs", None) for t in (table, other)]
    return None not in systems and systems[0] != systems[1]


def near(longitudes: Any, meridian: float) -> Floats:
    """Return longitudes that are within 180 degrees of a meridian."""
    return np.asarray(longitudes - 360 * np.round((longitudes - meridian) / 360))


def moved_near(shape: Any, meridian: float) -> Any:
    import shapely

    return shapely.transform(
        shape, lambda xy: np.column_stack([near(xy[:, 0], meridian), xy[:, 1]])
    )


def centroids(name: str, geometry: Any, lonlat: bool) -> tuple[list[float], list[float]]:
    """Return the shapes' centres of gravity. One in degrees may cross the date line."""
    xs, ys = [], []
    for row, shape in enumerate(geometry):
        if shape is None or shape.is_empty:
            raise ValueError(f"{name}: row {row} (counted from 0) has no geometry")
        west, _, east, _ = shape.bounds
        crosses = lonlat and east - west > 180
        centre = (moved_near(shape, 180) if crosses else shape).centroid
        xs.append(float(near(centre.x, 0)) if crosses else centre.x)
        ys.append(centre.y)
    return xs, ys


def rings(shape: Any) -> list[Floats]:
    """Return the rings of a shape's polygons, with holes running the other way round."""
    import shapely

    found = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
    return [shapely.get_coordinates(ring) for ring in found]


def union(shapes: list[Any]) -> Any:
    import shapely

    return shapely.union_all(shapely.buffer(shapes, 0))  # which mends a border that crosses itself
