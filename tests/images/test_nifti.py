"""NIfTI, against what nibabel writes and reads."""

import nibabel as nib
import numpy as np
import pytest
from nibabel.affines import apply_affine, from_matvec
from nibabel.eulerangles import euler2mat

both_versions = pytest.mark.parametrize("kind", [nib.Nifti1Image, nib.Nifti2Image])

OBLIQUE = from_matvec(euler2mat(0.3, -0.2, 0.5) * [-2, 1.5, 3], [90, -126, -72])
HALF_TURN = from_matvec(np.array([[0, 2, 0], [2, 0, 0], [0, 0, -3]]), [5, 6, 7])


@both_versions
@pytest.mark.parametrize(
    "dtype", ["u1", "i1", "<u2", ">i2", ">u4", "<i4", "<u8", ">i8", "<f4", ">f4", "<f8", ">f8"]
)
def test_every_type(command, tmp_path, cells, kind, dtype):
    want, path = cells(dtype, (4, 5, 6)), tmp_path / "image.nii"
    header = kind.header_class(endianness=">" if dtype[0] == ">" else "<")
    kind(want, np.eye(4), header, dtype=dtype).to_filename(path)
    command.assert_reads(path, want)


@both_versions
def test_scale_gzip_extensions_and_idle_axes(command, tmp_path, cells, kind):
    path = tmp_path / "image.nii.gz"
    image = kind(cells("f8", (4, 5, 6, 1)), np.eye(4), dtype="i2")  # which nibabel scales to fit
    image.header.extensions.append(nib.nifti1.Nifti1Extension("comment", b"before the cells"))
    image.to_filename(path)
    assert nib.load(path).dataobj.slope != 1
    command.assert_reads(path, nib.load(path).get_fdata()[..., 0])


def test_nan_is_missing(command, tmp_path, cells):
    want = np.where(cells("?"), np.nan, cells("f4"))
    nib.Nifti1Image(want, np.eye(4)).to_filename(tmp_path / "image.nii")
    command.assert_reads(tmp_path / "image.nii", want)


@both_versions
@pytest.mark.parametrize(
    ("sform", "qform"), [(OBLIQUE, HALF_TURN), (None, OBLIQUE), (None, HALF_TURN)]
)
def test_coordinates(command, tmp_path, cells, kind, sform, qform):
    image, path = kind(cells("f4", (7, 8, 9)), None), tmp_path / "image.nii"
    image.set_qform(qform, code=1)
    image.set_sform(sform, code=0 if sform is None else 4)
    image.header.set_xyzt_units("mm", "sec")
    image.to_filename(path)
    affine = nib.load(path).affine
    # nibabel rescales a quaternion whose float32 parts miss the unit sphere, by about 1e-7.
    command.assert_places(path, "2x3x4", ["x", "y", "z"], lambda *i: apply_affine(affine, i), 1e-5)
    assert command.test(path, "1x1x1")["clusters"][0]["coordinates"][0]["unit"] == "mm"


def test_refusals(command, tmp_path, cells):
    path = tmp_path / "image.nii"
    nib.Nifti1Image(cells("f4", (2, 3, 4, 5)), None).to_filename(path)
    command.assert_refuses(path, "save one volume")
    nib.Nifti1Image(np.ones((2, 3), "c8"), None).to_filename(path)
    command.assert_refuses(path, "datatype is 32")
    nib.Nifti1Pair(cells("f4"), None).to_filename(tmp_path / "pair.img")
    command.assert_refuses(tmp_path / "pair.hdr", ".hdr and .img pair")
