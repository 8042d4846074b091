"""FITS, against what astropy writes and reads."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

pytestmark = pytest.mark.filterwarnings("ignore::astropy.wcs.FITSFixedWarning")

TAN = {
    "CTYPE1": "RA---TAN",
    "CTYPE2": "DEC--TAN",
    "CRVAL1": 0.2,  # so that the image straddles 0 hours
    "CRVAL2": -62.5,
    "CRPIX1": 20.5,
    "CRPIX2": -3,
}
DELTAS = {"CDELT1": -0.11, "CDELT2": 0.07}


def write(path, cells, cards=None):
    fits.PrimaryHDU(cells, fits.Header(cards or {})).writeto(path, overwrite=True)


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"])
@pytest.mark.parametrize("shape", [(9,), (4, 5, 6)])
def test_every_type(command, path, cells, dtype, shape):
    write(path, cells(dtype, shape))
    command.assert_reads(path, cells(dtype, shape))


def test_gzip_and_idle_axes(command, path, cells):
    write(path, cells("f4", (1, 1, 5, 6)))
    path.write_bytes(gzip.compress(path.read_bytes()))
    command.assert_reads(path, cells("f4", (5, 6)))


def test_scale_and_blank(command, path, cells):
    stored = cells("i2")
    stored[2:4] = -99
    image = fits.PrimaryHDU(stored)
    image.header.update(BSCALE=2**-13, BZERO=0.5, BLANK=-99)  # which astropy's float32 holds
    image.writeto(path)
    assert np.isnan(fits.getdata(path)).sum() == 70
    command.assert_reads(path, fits.getdata(path))


def test_extensions(command, path, cells):
    table = fits.BinTableHDU.from_columns([fits.Column("a", "PJ()", array=[[1], [2] * 900])])
    images = [fits.ImageHDU(cells("f4"), name="SCI"), fits.ImageHDU(cells("i2"), name="BKG")]
    fits.HDUList([fits.PrimaryHDU(), table, *images]).writeto(path)
    assert command.test(path, "1x1")["statistic"] == pytest.approx(cells("f4").max())
    command.assert_reads(path, cells("i2"), "--hdu", "bkg")
    command.assert_reads(path, cells("i2"), "--hdu", "3")
    command.assert_refuses(path, "only in 2 (SCI), 3 (BKG)", "--hdu", "1")
    assert any("--hdu NAME" in warning for warning in command.test(path, "1x1")["warnings"])
    assert command.test(path, "1x1", "--baseline", path, "--hdu", "baseline=SCI")["statistic"] == 0


@pytest.mark.parametrize("algorithm", ["RICE_1", "GZIP_1", "GZIP_2", "NOCOMPRESS"])
@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "i4", "f4", "f8"])
def test_compressed_tiles(command, path, cells, algorithm, dtype):
    written = cells(dtype, (2, 21, 35))
    written[0, :8] = 1  # floats that are all alike cannot be quantized
    written[1] //= 16
    fits.CompImageHDU(written, compression_type=algorithm, tile_shape=(1, 8, 20)).writeto(path)
    command.assert_reads(path, fits.getdata(path))


@pytest.mark.parametrize(
    "options",
    [
        {"quantize_method": 1, "dither_seed": 9999},
        {"quantize_method": 2, "dither_seed": 7, "tile_shape": (110, 100)},
        {"quantize_level": 0, "compression_type": "GZIP_2"},
    ],
)
@pytest.mark.parametrize("special", [0, np.nan])
def test_quantized_tiles(command, path, cells, options, special):
    written = cells("f4", (110, 100))  # which is more than the 10,000 numbers of the dither
    written[5, 5:9] = special
    fits.CompImageHDU(written, **options).writeto(path)
    command.assert_reads(path, fits.getdata(path))


@pytest.mark.parametrize("name", ["m13_rice.fits", "m13_gzip.fits"])
def test_tiles_of_another_writer(command, name):
    """Astropy ships these. The second stores its 16-bit cells in 32."""
    folder = Path(fits.__file__).parent / "hdu/compressed/tests/data"
    command.assert_reads(folder / name, fits.getdata(folder / "m13.fits"))


def test_refusals(command, path, cells):
    fits.CompImageHDU(cells("i2"), compression_type="HCOMPRESS_1").writeto(path)
    command.assert_refuses(path, "HCOMPRESS_1")
    fits.BinTableHDU.from_columns([fits.Column("a", "J", array=[1])]).writeto(path, overwrite=True)
    command.assert_refuses(path, "holds no image")
    write(path, cells("u1", (2, 2, 2, 2)))
    command.assert_refuses(path, "at most 3 axes")


@pytest.mark.parametrize(
    ("cards", "names"),
    [
        (TAN | DELTAS, "ra dec"),
        (TAN | DELTAS | {"CROTA2": 33}, "ra dec"),
        (TAN | DELTAS | {"PC1_1": 0.8, "PC1_2": 0.5, "PC2_1": -0.6}, "ra dec"),
        (TAN | DELTAS | {"PC001002": 0.5}, "ra dec"),
        (TAN | DELTAS | {"CD1_2": 0.02, "CD2_1": 0.03, "CD2_2": 0.01, "CROTA2": 5}, "ra dec"),
        (TAN | DELTAS | {"CD1_1": 0.02, "CD2_2": 0.01, "PC1_2": 0.1}, "ra dec"),
        (TAN | DELTAS | {"LONPOLE": 140}, "ra dec"),
        (TAN | DELTAS | {"CRVAL2": 90}, "ra dec"),
        (TAN | DELTAS | {"CRVAL2": -90}, "ra dec"),
        (TAN | DELTAS | {"CTYPE1": "GLAT-TAN", "CTYPE2": "GLON-TAN", "CROTA1": 20}, "glat glon"),
        (TAN | DELTAS | {"CTYPE1": "LINEAR", "CTYPE2": "LINEAR", "PC2_1": 2}, "linear axis2"),
    ],
)
def test_world_coordinates(command, path, cells, cards, names):
    write(path, cells("f4"), cards)
    wcs = WCS(fits.getheader(path))

    def world(row, column):
        place = wcs.all_pix2world([[column, row]], 0)[0]
        if wcs.has_celestial:
            place[wcs.wcs.lng] %= 360
        return place

    command.assert_places(path, "3x4", names.split(), world, 1e-9)


def test_a_cube_with_an_idle_axis(command, path, cells):
    spectrum = {"CTYPE3": "FREQ", "CRVAL3": 1.4e9, "CDELT3": 2e5, "CRPIX3": 2, "CUNIT3": "Hz"}
    write(
        path, cells("f4", (1, 4, 9, 8)), TAN | DELTAS | spectrum | {"CTYPE4": "STOKES", "CRVAL4": 1}
    )
    wcs = WCS(fits.getheader(path))
    command.assert_places(
        path,
        "2x3x2",
        ["ra", "dec", "freq"],
        lambda *indices: wcs.all_pix2world([[*indices[::-1], 0]], 0)[0][:3],
        1e-6,
    )


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        ({"CTYPE1": "RA---SIN", "CTYPE2": "DEC--SIN"}, "projection is SIN"),
        ({"CTYPE1": "RA---TAN-SIP", "CTYPE2": "DEC--TAN-SIP"}, "projection is TAN-SIP"),
        ({"A_ORDER": 2, "B_ORDER": 2}, "A_ORDER"),
        ({"PV1_5": 0.01}, "PV1_5"),
        ({"CUNIT1": "arcsec"}, "arcsec"),
        ({"CTYPE1": "WAVE-LOG", "CTYPE2": "FREQ-TAB"}, "not linear"),
        ({"CDELT1": "wide"}, "not finite"),
    ],
)
def test_other_projections_give_no_coordinates(command, path, cells, cards, cause):
    write(path, cells("f4"), TAN | DELTAS | cards)
    result = command.test(path, "2x2")
    assert "coordinates" not in result["clusters"][0]
    assert any(cause in warning for warning in result["warnings"])
