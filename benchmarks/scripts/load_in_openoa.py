"""Load an export as OpenOA's PlantData, fit its power curves, and print what it holds as JSON."""

import json
import sys

import pandas as pd
from openoa.plant import PlantData
from openoa.utils import power_curve


def load(path: str) -> PlantData:
    if path.endswith(".csv"):
        scada = pd.read_csv(path, dtype={"asset_id": str}, parse_dates=["time"])
    else:
        scada = pd.read_parquet(path)
    # ElectricalLosses makes OpenOA validate the SCADA's names, types and step. It needs a meter.
    meter = (scada.groupby("time")["WTUR_W"].sum() / 6).reset_index(name="MMTR_SupWh")
    return PlantData(metadata={}, scada=scada, meter=meter, analysis_type="ElectricalLosses")


def summary(turbine: pd.DataFrame) -> dict[str, float]:
    wind, power = turbine["WMET_HorWdSpd"], turbine["WTUR_W"]
    if not power.notna().equals(turbine["WTUR_TurSt"] == "normal"):
        raise SystemExit("the status and the values disagree")
    curve = power_curve.IEC(wind.dropna(), power.dropna())
    if not curve(pd.Series([5.0]))[0] < curve(pd.Series([9.0]))[0]:
        raise SystemExit("the power curve does not rise")
    return {"rows": int(power.count()), "power_kw": power.mean(), "wind_ms": wind.mean()}


if __name__ == "__main__":
    plant = load(sys.argv[1])
    print(json.dumps([summary(plant.turbine_df(name)) for name in sorted(plant.turbine_ids)]))
