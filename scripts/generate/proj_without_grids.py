"""Import first: PROJ and GDAL then see PROJ's database but no datum grids, which rasterlens does not have either."""

import atexit
import os
import shutil
import sys
import tempfile

_folder: str = tempfile.mkdtemp()
atexit.register(shutil.rmtree, _folder)
# The prefix is /usr for Debian's Python, and the environment for conda-forge's.
PROJ_DB: str = shutil.copy(os.path.join(sys.base_prefix, "share/proj/proj.db"), _folder)
os.environ.update(PROJ_DATA=_folder, PROJ_LIB=_folder, PROJ_NETWORK="OFF")

import pyproj.datadir  # noqa: E402

pyproj.datadir.set_data_dir(_folder)
