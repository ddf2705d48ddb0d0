#[derive(trim::Sort)]
enum Unknown {
    #[trim(rename = "zero")]
    Zero,
}

#[derive(trim::Sort)]
struct Places(#[trim(name = "first")] i64);

#[derive(trim::Sort)]
#[trim(name = "_+_")]
struct TooFew(i64);

#[derive(trim::Sort)]
#[trim(name = "a : -> Bool . op b")]
struct Escaping;

#[derive(trim::Sort)]
#[trim(name = plain)]
struct Unquoted;

#[derive(trim::Sort)]
#[trim(name = "-_", prec = 300)]
struct Loose(i64);

#[derive(trim::Sort)]
#[trim(name = "-_", gather = "E e")]
struct Gathered(i64);

#[derive(trim::Sort)]
#[trim(sort = "two words")]
struct Spaced;

#[derive(trim::Sort)]
enum Twins {
    Zero,
    #[trim(name = "Zero")]
    Nought,
}

fn main() {}
