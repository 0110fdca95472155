//! Cutting one buffer into the shares of several tasks.

/// Consecutive parts of these lengths, whose sum is at most that of the slice.
pub fn split_into<T>(mut rest: &mut [T], lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = &mut [T]> {
    lengths.map(move |len| rest.split_off_mut(..len).expect("the lengths fit"))
}
