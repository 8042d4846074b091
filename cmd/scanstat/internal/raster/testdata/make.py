"""Writes the samples that the Go tests cut, damage and fuzz. tests/images checks whole files."""

import nibabel as nib
import numpy as np
import rasterio
import tifffile
from astropy.io import fits

grid = np.arange(60).reshape(6, 10) % 7

tifffile.imwrite("plain.tif", grid.astype("i2"), metadata=None)
tifffile.imwrite("deflate.tif", grid.astype("u1"), compression="zlib", metadata=None)
tifffile.imwrite("packbits.tif", np.stack([grid, grid]).astype("u2"), compression="packbits")
tifffile.imwrite(
    "big-zstd.tif", grid.astype(">f8"), bigtiff=True, compression="zstd", predictor=3, tile=(16, 16)
)
options = {"crs": "EPSG:32633", "transform": rasterio.Affine(30, 0, 5, 0, -30, 9), "nodata": 0}
with rasterio.open(
    "geo.tif", "w", "GTiff", 10, 6, 2, dtype="int32", compress="lzw", **options
) as image:
    image.scales = [0.5, 2]
    image.write(np.stack([grid, grid]))

sky = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CDELT1": -0.1, "CROTA2": 5})
fits.writeto("sky.fits", grid.astype("u2"), sky, overwrite=True)
noisy = np.random.default_rng(1).normal(grid).astype("f4")
fits.CompImageHDU(noisy, quantize_method=2, dither_seed=1).writeto("rice.fits", overwrite=True)

nib.Nifti1Image(grid.reshape(3, 4, 5).astype("i2"), np.eye(4)).to_filename("first.nii")
second = nib.Nifti2Image(grid.astype("f4"), None)
second.set_qform(np.diag([2, 3, -4, 1]), code=1)
second.to_filename("second.nii")
