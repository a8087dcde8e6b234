"""Made-up elevation files."""

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import ImageFileDirectory_v2


def sampled(ground, south, west, side=121):
    """`ground`(lat, lon) over a square degree, with north at the top."""
    lat, lon = np.meshgrid(
        south + np.linspace(1, 0, side), west + np.linspace(0, 1, side), indexing="ij"
    )
    return ground(lat, lon) + 0 * lat


def name_of(south, west):
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def write_hgt(folder, ground, south, west, side=121):
    path = folder / f"{name_of(south, west)}.hgt"
    np.nan_to_num(sampled(ground, south, west, side), nan=-32768).round().astype(">i2").tofile(path)
    return path


def write_dted(folder, ground, south, west, side=121):
    heights = np.nan_to_num(sampled(ground, south, west, side), nan=-32767).round().astype(int)
    place = f"{abs(west):03}0000{'EW'[west < 0]}{abs(south):03}0000{'NS'[south < 0]}"
    steps = f"{36_000 // (side - 1):04}" * 2
    header = f"UHL1{place}{steps}{'':19}{side:04}{side:04}".ljust(80)
    data = (header + "DSIU".ljust(648) + "ACC".ljust(2700)).encode()
    for n, column in enumerate(heights[::-1].T):
        record = b"\xaa" + n.to_bytes(3) + n.to_bytes(2) + b"\0\0"
        record += (np.abs(column) | (column < 0) << 15).astype(">u2").tobytes()
        data += record + sum(record).to_bytes(4)
    path = folder / f"{name_of(south, west)}.DT1"
    path.write_bytes(data)
    return path


def write_tiff(folder, ground, south, west, side=121, model=2, points=True):
    """As Copernicus has it: floats, deflated, with no last row and column."""
    step, tags = 1 / (side - 1), ImageFileDirectory_v2()
    inset = 0 if points else step / 2
    heights = sampled(lambda lat, lon: ground(lat - inset, lon + inset), south, west, side)
    tags[33550], tags[33922] = (step, step, 0.0), (0.0, 0.0, 0.0, float(west), south + 1.0, 0.0)
    tags[34735] = (1, 1, 0, 2, 1024, 0, 1, model, 1025, 0, 1, 1 + points)
    tags[42113] = "-9999"
    tags.tagtype.update({33550: 12, 33922: 12, 34735: 3, 42113: 2})
    path = folder / f"Copernicus_DSM_COG_10_{name_of(south, west)}_DEM.tif"
    image = Image.fromarray(np.nan_to_num(heights[:-1, :-1], nan=-9999).astype(np.float32))
    image.save(path, tiffinfo=tags, compression="tiff_adobe_deflate")
    return path
