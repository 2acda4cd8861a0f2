"""The files of a Camtrap DP 1.0 package, with every column of its table schemas, in order."""

import json
from typing import Any

import pandas as pd

from secr_widgets.io.tables.exports import csv_bytes

SPECIFICATION = "https://raw.githubusercontent.com/tdwg/camtrap-dp/1.0"
COLUMNS = {
    "observations": """
        observationID deploymentID mediaID eventID eventStart eventEnd observationLevel
        observationType cameraSetupType scientificName count lifeStage sex behavior individualID
        individualPositionRadius individualPositionAngle individualSpeed bboxX bboxY bboxWidth
        bboxHeight classificationMethod classifiedBy classificationTimestamp
        classificationProbability observationTags observationComments
    """,
    "deployments": """
        deploymentID locationID locationName latitude longitude coordinateUncertainty
        deploymentStart deploymentEnd setupBy cameraID cameraModel cameraDelay cameraHeight
        cameraDepth cameraTilt cameraHeading detectionDistance timestampIssues baitUse featureType
        habitat deploymentGroups deploymentTags deploymentComments
    """,
}


def package_files(
    observations: list[dict[str, Any]],
    deployments: list[dict[str, Any]],
    species: str,
) -> dict[str, bytes]:
    """The content of each file, by name. A column that the rows do not have is left empty."""
    numbered = [{"observationID": f"o{n}", **row} for n, row in enumerate(observations, 1)]
    tables = {"observations": numbered, "deployments": deployments}
    about = {
        "profile": f"{SPECIFICATION}/camtrap-dp-profile.json",
        "title": f"A simulated survey of {species}",
        "resources": [
            {
                "name": name,
                "path": f"{name}.csv",
                "profile": "tabular-data-resource",
                "schema": f"{SPECIFICATION}/{name}-table-schema.json",
            }
            for name in tables
        ],
    }
    files = {
        f"{name}.csv": csv_bytes(pd.DataFrame(rows, columns=COLUMNS[name].split()))
        for name, rows in tables.items()
    }
    return files | {"datapackage.json": json.dumps(about, indent=2).encode()}
