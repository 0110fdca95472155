//! Values that a work directory can keep.

use super::record::{Digest, Reader, Writer};
use crate::field::Residue;
use crate::integer::Int;
use crate::poly::{Poly, PolyBuilder, Var};
use bytemuck::TransparentWrapper;

/// `docs/long-jobs.md` specifies the bytes.
pub trait Stored: Sized {
    fn write(&self, out: &mut Writer);

    /// `None` if the bytes end or make no sense.
    fn read(input: &mut Reader) -> Option<Self>;

    fn encode(&self) -> Vec<u8> {
        let mut out = Writer::default();
        self.write(&mut out);
        out.0
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let mut input = Reader(bytes);
        Self::read(&mut input).filter(|_| input.0.is_empty())
    }
}

impl Digest {
    pub fn stored(&mut self, value: &impl Stored) {
        self.bytes(&value.encode());
    }
}

macro_rules! stored_as_bytes {
    ($($number:ty),*) => {$(
        impl Stored for $number {
            #[inline]
            fn write(&self, out: &mut Writer) {
                out.0.extend(self.to_le_bytes());
            }

            #[inline]
            fn read(input: &mut Reader) -> Option<Self> {
                Some(Self::from_le_bytes(input.0.split_off(..size_of::<Self>())?.try_into().ok()?))
            }
        }
    )*};
}

stored_as_bytes!(i16, u32, i32, u64, i64, f64);

/// Implements `Stored` for a struct, as these fields one after another.
macro_rules! stored_by_fields {
    ($name:ident { $($field:tt),* }) => {
        impl $crate::store::Stored for $name {
            fn write(&self, out: &mut $crate::store::record::Writer) {
                $(self.$field.write(out);)*
            }

            fn read(input: &mut $crate::store::record::Reader) -> Option<Self> {
                Some(Self { $($field: $crate::store::Stored::read(input)?),* })
            }
        }
    };
}
pub(crate) use stored_by_fields;

/// In Montgomery form.
impl Stored for Residue {
    fn write(&self, out: &mut Writer) {
        Self::peel(*self).write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        u64::read(input).map(Self::wrap)
    }
}

impl Stored for usize {
    fn write(&self, out: &mut Writer) {
        out.number(*self as i64);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        input.number()
    }
}

impl Stored for bool {
    fn write(&self, out: &mut Writer) {
        out.0.push(u8::from(*self));
    }

    fn read(input: &mut Reader) -> Option<Self> {
        input.0.split_off_first().map(|&byte| byte != 0)
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn write(&self, out: &mut Writer) {
        self.iter().for_each(|item| item.write(out));
    }

    fn read(input: &mut Reader) -> Option<Self> {
        (0..N).map(|_| T::read(input)).collect::<Option<Vec<T>>>()?.try_into().ok()
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, out: &mut Writer) {
        out.list(self, |out, item| item.write(out));
    }

    fn read(input: &mut Reader) -> Option<Self> {
        input.list(T::read)
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut Writer) {
        out.list(self.as_slice(), |out, item| item.write(out));
    }

    fn read(input: &mut Reader) -> Option<Self> {
        Some(input.list(T::read)?.pop())
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        Some((A::read(input)?, B::read(input)?))
    }
}

impl Stored for Int {
    fn write(&self, out: &mut Writer) {
        let mut digits = vec![0; (self.bits() as usize + 1).div_ceil(32)];
        self.write_twos_complement(&mut digits);
        digits.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        Vec::read(input).filter(|digits| !digits.is_empty()).map(|mut digits| Self::from_twos_complement(&mut digits))
    }
}

impl Stored for Poly {
    fn write(&self, out: &mut Writer) {
        out.number(self.len() as i64);
        for (key, coefficient) in self.terms() {
            coefficient.write(out);
            self.powers(key).write(out);
        }
    }

    fn read(input: &mut Reader) -> Option<Self> {
        let mut builder = PolyBuilder::default();
        for _ in 0..input.number::<usize>()? {
            builder.push(Int::read(input)?, Vec::<(Var, u64)>::read(input)?);
        }
        Some(builder.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_whole_or_not_at_all() {
        let poly = Poly::random(&mut fastrand::Rng::with_seed(1), 4, 9, 30, 100);
        let integers = vec![Some(Int::ZERO), None, Some(Int::from(-2i64).pow(95)), Some(Int::from(1u64 << 31))];
        let value = (vec![poly, Poly::zero()], (integers, vec![-7i32]));
        let bytes = value.encode();
        assert_eq!(Stored::decode(&bytes).as_ref(), Some(&value));
        assert!(
            (0..bytes.len()).all(|len| <(Vec<Poly>, (Vec<Option<Int>>, Vec<i32>))>::decode(&bytes[..len]).is_none())
        );
    }
}
