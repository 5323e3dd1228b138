"""What a file really is, by its first bytes, for when it is not what its name says."""

import re

GZIP, ZIP = "compressed with gzip", "a ZIP archive or a 3MF file"
SVG, PLY, STL = "an SVG drawing", "a PLY mesh", "an STL mesh"
_KINDS = (
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)", "a web page, which a download gave instead"),
    (rb"version https://git-lfs", "a Git LFS pointer, whose file 'git lfs pull' fetches"),
    (rb"\0\x05\x16\x07", "the notes that macOS keeps on another file"),
    (rb"PK\x03\x04", ZIP),
    (rb"\x1f\x8b\x08", GZIP),
    (rb"%PDF-", "a PDF file"),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "a PostScript file"),
    (rb"ISO-10303-21", "a STEP file"),
    (rb"glTF\x02", "a GLB file"),
    (rb"ply\s+format ", PLY),
    (rb"\s*solid.*facet\s+normal", STL),
    (rb"v/1\x01", "an OpenEXR picture"),
    (rb"....ftyp(hei[cx]|mif1)", "an HEIC picture"),
    (rb"\xff\x0a|\0\0\0\x0cJXL ", "a JPEG XL picture"),
    (rb"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!DOCTYPE )?svg", SVG),
)


def kind_of(data: bytes) -> str | None:
    """Words to follow "it is", if the file is of a kind that is often given by mistake."""
    head = data[:1000]
    return next((kind for start, kind in _KINDS if re.match(start, head, re.DOTALL)), None)
