"""Lets yt open our snapshots. yt finds this module by itself once the package is installed.

SWIFT's header holds single numbers as arrays of one, and swiftsimio relies on that. yt's reader passes them
to float(), which NumPy refuses from version 2.4 on.
"""

from typing import Any

import h5py
import numpy as np
from yt.frontends.swift.data_structures import SwiftDataset


class CrksphDataset(SwiftDataset):  # type: ignore[no-untyped-call]
    def _get_info_attributes(self, dataset: str) -> dict[str, Any]:
        attributes = super()._get_info_attributes(dataset)  # type: ignore[no-untyped-call]
        return {name: value[0] if np.shape(value) == (1,) else value for name, value in attributes.items()}

    @classmethod
    def _is_valid(cls, filename: str, *args: Any, **kwargs: Any) -> bool:
        if not super()._is_valid(filename, *args, **kwargs):
            return False
        with h5py.File(filename, "r") as file:
            producer = file["Header"].attrs.get("Producer")
        return isinstance(producer, bytes) and producer.startswith(b"crksph ")
