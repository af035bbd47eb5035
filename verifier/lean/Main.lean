import Schedcert.Json

open Schedcert

def main (files : List String) : IO Unit := do
  for file in files do
    discard <| IO.ofExcept (Json.parse (← IO.FS.readBinFile file))
