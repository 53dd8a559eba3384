//! Stores a long list as one string of bytes, for `#[serde(with = "compact")]`.
//!
//! The names of each item's fields would take most of a checkpoint's time. Without them, the fields of a type
//! that is stored like this can only change with the checkpoint's format.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

pub fn serialize<T: Serialize, S: Serializer>(list: &[T], out: S) -> Result<S::Ok, S::Error> {
    out.serialize_bytes(&postcard::to_stdvec(list).map_err(ser::Error::custom)?)
}

pub fn deserialize<'a, T: Deserialize<'a>, D: Deserializer<'a>>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    postcard::from_bytes(<&[u8]>::deserialize(from)?).map_err(de::Error::custom)
}
