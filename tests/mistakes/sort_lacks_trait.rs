trim::trim! {
    obj M is
      protecting INT .
      sort Place [rust(Place)] .
      op origin : -> Place [rust(origin)] .
      op line : Place -> Int [rust(line)] .
    endo
}

pub struct Place(u32);

fn origin() -> Place {
    Place(1)
}

fn line(place: &Place) -> u32 {
    place.0
}

fn main() {}
