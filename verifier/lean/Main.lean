import Schedcert.Confirm

/-! `checker CERTIFICATE HINTS` prints the claims that it confirmed, as JSON, and exits 0. Or it says why not, and
exits 10, which no crash does. An adversary is its own file of hints. -/

open Schedcert Reader

def object (entries : List (String × String)) : String :=
  "{" ++ ", ".intercalate (entries.map fun (key, value) => s!"{key.quote}: {value}") ++ "}"

def number (value : Rat) : String := if value.den == 1 then toString value else s!"\"{value}\""

def exact (side : String) (claim : Exact) : List (String × String) :=
  [(side ++ "_makespan", number claim.makespan),
   (side ++ "_optimum", object [("lower", number claim.optimum.lower), ("upper", number claim.optimum.upper)])]

def realisedEntry (claim : Realised) : String × String :=
  ("realised", object <| ("makespan", number claim.makespan) ::
    claim.errorAndRatio.elim [] fun (error, ratio) => [("error", number error), ("ratio", number ratio)])

def size (I : Instance) : List (String × String) := [("jobs", toString I.jobs), ("machines", toString I.machines)]

def describe : Statement → List (String × String)
  | .schedule I _ claims =>
    size I ++ exact "predicted" claims.predicted ++ claims.robust.elim [] (exact "robust") ++
      [("consistency", number claims.consistency), ("robustness", number claims.robustness)] ++
      claims.realised.toList.map realisedEntry
  | .impossibility I consistency robustness =>
    size I ++ [("consistency", number consistency), ("robustness", number robustness), ("randomized", "false")]
  | .adversary machines knows ratio =>
    let knows := match knows with
      | .nothing => "nothing" | .decreasing => "decreasing" | .total => "total" | .optimum => "optimum"
    [("machines", toString machines), ("knows", knows.quote), ("ratio", number ratio)]

def run (certificate hints : ByteArray) : Except String String := do
  let said ← statement (← Json.parse certificate)
  insist (← said.confirm (← Json.parse hints)) "the hints do not establish the claims"
  return object (describe said)

def main (arguments : List String) : IO UInt32 := do
  let [certificate, hints] := arguments | throw (.userError "usage: checker CERTIFICATE HINTS")
  match run (← IO.FS.readBinFile certificate) (← IO.FS.readBinFile hints) with
  | .ok claims => IO.println claims; return 0
  | .error why => IO.eprintln why; return 10
