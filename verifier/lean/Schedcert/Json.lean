/-! JSON with exact numbers. It is trusted, and not proved.

Only names hold characters outside ASCII, and no claim depends on a name. So those are not decoded. -/

namespace Schedcert

inductive Json where
  | null
  | flag (value : Bool)
  | integer (value : Int)
  | decimal (value : Rat)
  | text (value : String)
  | list (items : Array Json)
  | object (entries : Array (String × Json))
  deriving Inhabited

namespace Json

/-- A byte for each unit of UTF-8, UTF-16 or UTF-32. Without a mark the zeros tell them apart: JSON starts in ASCII. -/
def narrow (file : ByteArray) : ByteArray := Id.run do
  let (mark, width, bigEndian) := match (file.extract 0 4).toList with
    | [0xFF, 0xFE, 0, 0] => (4, 4, false)
    | [0, 0, 0xFE, 0xFF] => (4, 4, true)
    | 0xFF :: 0xFE :: _ => (2, 2, false)
    | 0xFE :: 0xFF :: _ => (2, 2, true)
    | 0xEF :: 0xBB :: 0xBF :: _ => (3, 1, false)
    | [_, 0, 0, 0] => (0, 4, false)
    | [0, 0, _, _] => (0, 4, true)
    | _ :: 0 :: _ => (0, 2, false)
    | 0 :: _ => (0, 2, true)
    | _ => (0, 1, false)
  if width == 1 then return file.extract mark file.size
  let mut text := ByteArray.emptyWithCapacity (file.size / width)
  for place in [0:(file.size - mark) / width] do
    let mut code := 0
    for k in [0:width] do
      code := 256 * code + file[mark + place * width + if bigEndian then k else width - 1 - k]!.toNat
    text := text.push (if code < 128 then code.toUInt8 else '?'.toUInt8)
  return text

/-- A parser reads the text from a position, which it moves. -/
abbrev Parser := ReaderT ByteArray (EStateM String Nat)

def fail {α} (expected : String) : Parser α := do throw s!"not JSON: expected {expected} at character {← get}"

/-- The next character, or NUL at the end. -/
@[inline] def peek : Parser Char := do return Char.ofUInt8 ((← read)[← get]?.getD 0)

@[inline] def next : Parser Char := peek <* modify (· + 1)

/-- Pass over `wanted` if it comes next, and say whether it did. -/
@[inline] def accept (wanted : Char) : Parser Bool := do
  if (← peek) == wanted then modify (· + 1); return true else return false

def expect (word : String) : Parser Unit :=
  word.toList.forM fun wanted => do unless ← accept wanted do fail word

def blanks : Parser Unit := do
  while (← peek).isWhitespace do modify (· + 1)

/-- One or more digits: their value, and how many they are. -/
def digits : Parser (Nat × Nat) := do
  let start ← get
  let mut value := 0
  while (← peek).isDigit do value := 10 * value + ((← next).toNat - '0'.toNat)
  if (← get) == start then fail "a digit"
  return (value, (← get) - start)

/-- Digits with no leading zero. -/
def whole : Parser Nat := do if ← accept '0' then return 0 else return (← digits).1

def exponent : Parser Int := do
  let negative ← accept '-'
  unless negative do discard (accept '+')
  let (size, _) ← digits
  if size > 1000000 then fail "a smaller exponent"
  return if negative then -size else size

def number : Parser Json := do
  let sign : Int := if ← accept '-' then -1 else 1
  let units ← whole
  unless (← peek) matches '.' | 'e' | 'E' do return integer (sign * units)
  let (decimals, places) ← if ← accept '.' then digits else pure (0, 0)
  let power ← if ← accept 'e' <||> accept 'E' then exponent else pure 0
  return decimal (mkRat (sign * (units * 10 ^ places + decimals)) (10 ^ places) * (10 : Rat) ^ power)

/-- What follows a backslash. -/
def escape : Parser Char := do
  match ← next with
  | '"' => pure '"' | '\\' => pure '\\' | '/' => pure '/'
  | 'b' => pure '\x08' | 'f' => pure '\x0c' | 'n' => pure '\n' | 'r' => pure '\r' | 't' => pure '\t'
  | 'u' =>
    let mut code := 0
    for _ in [0:4] do
      let some digit := "0123456789abcdef".toList.idxOf? (← next).toLower | fail "a hexadecimal digit"
      code := 16 * code + digit
    return if code < 128 then Char.ofNat code else '?'
  | _ => fail "an escape"

def string : Parser String := do
  unless ← accept '"' do fail "a string"
  let mut found := ""
  while !(← accept '"') do
    let character ← next
    if character < ' ' then fail "the end of the string"
    found := found.push (← if character == '\\' then escape else pure character)
  return found

/-- Items with commas between them, from the opening bracket to `close`. -/
@[specialize] def items {α} (item : Parser α) (close : Char) : Parser (Array α) := do
  next *> blanks
  if ← accept close then return #[]
  let mut found := #[← item]
  while ← accept ',' do found := found.push (← item)
  unless ← accept close do fail s!"a comma or {close}"
  return found

/-- A value and the blanks around it, nested at most `depth` deep. -/
def value : (depth : Nat) → Parser Json
  | 0 => fail "less nesting"
  | depth + 1 => do
    blanks
    let found ← match ← peek with
      | '{' => object <$> items (do blanks; let key ← string; blanks; expect ":"; return (key, ← value depth)) '}'
      | '[' => list <$> items (value depth) ']'
      | '"' => text <$> string
      | 't' => expect "true" *> pure (flag true)
      | 'f' => expect "false" *> pure (flag false)
      | 'n' => expect "null" *> pure null
      | _ => number
    blanks
    return found

/-- Run a parser that must take the whole text. -/
@[inline] def parseAll {α} (parser : Parser α) (text : ByteArray) : Except String α :=
  match (parser text).run 0 with
  | .ok found stop => if stop == text.size then .ok found else .error s!"not JSON from character {stop}"
  | .error why _ => .error why

def parse (file : ByteArray) : Except String Json := parseAll (value 1000) (narrow file)

/-- What a string holds if it is a number: a JSON number, or a fraction such as `-3/7`. -/
def quoted : Parser Rat := do
  match ← number with
  | decimal value => return value
  | integer top =>
    let bottom ← if ← accept '/' then whole else pure 1
    if bottom == 0 then fail "a denominator above 0"
    return mkRat top bottom
  | _ => fail "a number"

/-! ### Values of a given shape -/

def asNumber : Json → Except String Rat
  | integer value => .ok value
  | decimal value => .ok value
  | text value => parseAll quoted value.toUTF8
  | _ => .error "expected a number"

def asIndex : Json → Except String Nat
  | integer (.ofNat value) => .ok value
  | _ => .error "expected an integer from 0"

def asFlag : Json → Except String Bool
  | flag value => .ok value
  | _ => .error "expected true or false"

def asText : Json → Except String String
  | text value => .ok value
  | _ => .error "expected a string"

@[specialize] def asList {α} (item : Json → Except String α) : Json → Except String (Array α)
  | list found => found.mapM item
  | _ => .error "expected a list"

/-- Refuse anything but an object whose keys are among these, each at most once. -/
def only (keys : List String) : Json → Except String Unit
  | object entries => do
    for (key, _) in entries do
      unless keys.contains key do throw s!"unknown key {key}"
      if entries.countP (·.1 == key) > 1 then throw s!"the key {key} appears twice"
  | _ => .error "expected an object"

/-- Read what an object has under a key, if anything. An error gains the key as its place. -/
def optional {α} (json : Json) (key : String) (read : Json → Except String α) : Except String (Option α) :=
  match json with
  | object entries => (entries.find? (·.1 == key)).mapM fun entry => (read entry.2).mapError (s!"{key}: {·}")
  | _ => .error "expected an object"

def required {α} (json : Json) (key : String) (read : Json → Except String α) : Except String α := do
  (← json.optional key read).getDM (throw s!"the key {key} is missing")

end Schedcert.Json
