"""TIFF and GeoTIFF, against what tifffile, Pillow and GDAL (through rasterio) write and read."""

import numpy as np
import pytest
import rasterio
import tifffile
from PIL import Image
from rasterio.control import GroundControlPoint
from rasterio.transform import Affine

NORTH_UP = Affine(30, 0, 500_000, 0, -20, 4_100_000)


def write_with_gdal(path, cells, **options):
    bands = cells.reshape(-1, *cells.shape[-2:])
    count, height, width = bands.shape
    options = {"transform": NORTH_UP, "crs": "EPSG:32633"} | options
    image = rasterio.open(path, "w", "GTiff", width, height, count, dtype=cells.dtype, **options)
    image.write(bands)
    return image


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "dtype", ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
)
def test_every_type(command, path, cells, dtype, order):
    tifffile.imwrite(path, cells(dtype), byteorder=order, bigtiff=dtype[-1] in "28", rowsperstrip=4)
    command.assert_reads(path, cells(dtype))


@pytest.mark.parametrize("layout", [{"rowsperstrip": 8}, {"tile": (16, 32), "byteorder": ">"}])
@pytest.mark.parametrize("compression", ["lzw", "zlib", "deflate", "packbits", "zstd"])
@pytest.mark.parametrize(
    ("dtype", "predictor"), [("i2", 1), ("u1", 2), ("i4", 2), ("f4", 3), ("f8", 3)]
)
def test_compressions(command, path, cells, dtype, predictor, compression, layout):
    want = cells(dtype)
    want[3:9] = 1  # which makes runs
    tifffile.imwrite(path, want, compression=compression, predictor=predictor, **layout)
    command.assert_reads(path, want)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "shape", [(5, 6, 7), (3, 6, 7), (6, 7, 3), (4, 6, 7), (1, 6, 7), (6, 7, 1)]
)
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_three_axes_are_those_written(command, path, cells, dtype, shape):
    tifffile.imwrite(path, cells(dtype, shape), compression="zlib", predictor=True)
    command.assert_reads(path, cells(dtype, shape))


@pytest.mark.parametrize("options", [{"imagej": True}, {"ome": True}, {"metadata": None}])
def test_pages_are_the_first_axis(command, path, cells, options):
    tifffile.imwrite(path, cells("u2", (5, 6, 7)), **options)
    command.assert_reads(path, cells("u2", (5, 6, 7)))


@pytest.mark.parametrize("options", [{"imagej": True}, {"ome": True}, {}])
def test_four_axes_are_refused(command, path, cells, options):
    tifffile.imwrite(path, cells("u2", (5, 2, 6, 7)), **options)
    command.assert_refuses(path, "one volume")


@pytest.mark.parametrize("compression", ["group3", "group4"])
def test_fax(command, path, cells, compression):
    Image.fromarray(cells("?")).save(path, "TIFF", compression=compression)
    command.assert_reads(path, cells("?"))


def test_grey_as_colours(command, path, cells):
    grey = cells("u1")
    opacity = np.where(grey < 40, 0, 255).astype("u1")
    Image.fromarray(np.dstack([grey, grey, grey, opacity])).save(path, "TIFF")
    command.assert_reads(path, np.where(opacity, grey, np.nan))
    Image.fromarray(np.dstack([grey, grey, opacity])).save(path, "TIFF")
    command.assert_refuses(path, "coloured")


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("f4", {"compress": "lzw", "predictor": 3, "endianness": "big"}),
        ("f8", {"compress": "zstd", "predictor": 3, "interleave": "band", "bigtiff": "yes"}),
        ("i2", {"compress": "deflate", "predictor": 2, "tiled": True}),
        ("f4", {"compress": "deflate", "predictor": 2}),
    ],
)
def test_bands_are_the_first_axis(command, path, cells, dtype, options):
    write_with_gdal(path, cells(dtype, (3, 21, 35)), **options).close()
    command.assert_reads(path, cells(dtype, (3, 21, 35)))


def test_packed_bits(command, path, cells):
    write_with_gdal(path, cells("u2") % 4096, nbits=12).close()
    command.assert_reads(path, cells("u2") % 4096)


@pytest.mark.parametrize(
    ("dtype", "no_data"), [("f4", -9999.9), ("f4", np.finfo("f4").min), ("f8", np.nan), ("i2", -1)]
)
def test_no_data_scale_and_overviews(command, path, cells, dtype, no_data):
    stored = cells(dtype, (40, 50))
    stored[:16, :20] = no_data  # of which a sparse file leaves out a whole tile
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16, "sparse_ok": True}
    with write_with_gdal(path, stored, nodata=float(no_data), **tiles) as image:
        image.scales, image.offsets = [2**-12], [0.25]
        image.build_overviews([2, 4])
    with rasterio.open(path) as image:
        want = image.read(1, masked=True).astype(float).filled(np.nan) * 2**-12 + 0.25
    assert np.isnan(want).sum() >= 16 * 20
    command.assert_reads(path, want)


def test_a_mask_marks_missing_cells(command, path, cells):
    valid = ~cells("?")
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), write_with_gdal(path, cells("f4")) as image:
        image.write_mask(valid)
    command.assert_reads(path, np.where(valid, cells("f4"), np.nan))


@pytest.mark.parametrize("meaning", ["Area", "Point"])
@pytest.mark.parametrize(
    ("transform", "crs", "names"),
    [
        (NORTH_UP, "EPSG:32633", ["x", "y"]),
        (NORTH_UP @ Affine.rotation(25), "EPSG:32633", ["x", "y"]),
        (Affine(0.25, 0, -10, 0, 0.5, 40), "EPSG:4326", ["lon", "lat"]),
    ],
)
def test_map_coordinates(command, path, cells, transform, crs, names, meaning):
    with write_with_gdal(path, cells("f4", (2, 21, 35)), transform=transform, crs=crs) as image:
        image.update_tags(AREA_OR_POINT=meaning)
    with rasterio.open(path) as image:
        read = image.transform
    command.assert_places(
        path, "1x3x4", names, lambda _, row, column: read @ (column + 0.5, row + 0.5), 1e-8
    )


def test_control_points_give_no_coordinates(command, path, cells):
    points = [GroundControlPoint(row, row**2, 5 * row, 7 * row) for row in range(4)]
    write_with_gdal(path, cells("f4"), transform=None, gcps=points).close()
    result = command.test(path, "2x2")
    assert "coordinates" not in result["clusters"][0]
    assert any("control points" in warning for warning in result["warnings"])


def test_a_baseline_and_a_mask(command, path, tmp_path, cells):
    baseline, mask = tmp_path / "baseline", tmp_path / "mask"
    write_with_gdal(path, cells("f4")).close()
    tifffile.imwrite(mask, np.array([[1, 1, 1], [1, 0, 0]], "f4"))
    for shift, warned in [(0, False), (1, True)]:
        moved = NORTH_UP @ Affine.translation(shift, 0)
        write_with_gdal(baseline, np.zeros((21, 35), "i2"), transform=moved).close()
        result = command.test(path, f"file:{mask}", "--baseline", baseline)
        assert result["clusters"][0]["extent"] == [2, 3]
        assert any("not that of the data" in warning for warning in result["warnings"]) == warned


@pytest.mark.parametrize(
    ("dtype", "options", "cause"),
    [
        ("u1", {"compression": "jpeg"}, "compressed with JPEG"),
        ("c8", {}, "complex"),
        ("f4", {"truncate": True}, "promises more cells"),
    ],
)
def test_refusals(command, path, dtype, options, cause):
    tifffile.imwrite(path, np.ones((5, 8, 8), dtype), **options)
    command.assert_refuses(path, cause)
