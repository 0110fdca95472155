//! Writes one polynomial as its terms are finished. With a work directory it grows there, so that a run can resume it,
//! and is copied out at the end.

use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::integer::Denominator;
use crate::jobs::discriminant::generic::Consumer;
use crate::poly::Point;
use crate::reconstruct::Terms;
use crate::sys::parallel::*;
use crate::text::{Format, OpenSum, Out, Printer};
use crate::{Result, check};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

const PARTIAL: &str = "recurrence.output";

/// The file in the work directory, with its length and checksum so far.
struct Partial {
    file: File,
    len: u64,
    checksum: crc32fast::Hasher,
}

impl Write for Partial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.checksum.update(&bytes[..written]);
        self.len += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Partial {
    /// Goes to the end of the first `len` bytes, if they have this checksum; otherwise stays at the start.
    fn resume(&mut self, len: u64, expected: u64) -> io::Result<bool> {
        let mut checksum = crc32fast::Hasher::new();
        let mut block = vec![0; 1 << 18];
        let mut left = len;
        while let read @ 1.. = (&self.file).take(left).read(&mut block)? {
            checksum.update(&block[..read]);
            left -= read as u64;
        }
        if left > 0 || u64::from(checksum.clone().finalize()) != expected {
            return self.file.rewind().map(|()| false);
        }
        (self.len, self.checksum) = (len, checksum);
        Ok(true)
    }
}

pub struct Stream<'a> {
    format: Format,
    printer: Printer<'a>,
    out: Out<'a>,
    kept: Option<BufWriter<Partial>>,
    opened: bool,
    sum: OpenSum,
    /// The value of what has been written, as a check on the conversion.
    point: Point,
    variables: usize,
    value: u64,
}

impl Stream<'_> {
    /// `expected` gives the value that the polynomial must take at a point.
    pub fn write(
        context: &Context,
        format: Format,
        names: &[String],
        out: Out,
        expected: impl Fn(&Point) -> Option<u64>,
        produce: impl FnOnce(&mut Stream) -> Result<()>,
    ) -> Result<()> {
        let partial = context.work_dir.as_ref().map(|dir| {
            dir.at(PARTIAL, |path| File::options().read(true).write(true).create(true).truncate(false).open(path))
        });
        let mut stream = Stream {
            format,
            printer: Printer::new(format, names, context),
            out,
            kept: partial
                .transpose()?
                .map(|file| BufWriter::new(Partial { file, len: 0, checksum: Default::default() })),
            opened: false,
            sum: OpenSum::long(format),
            point: Point::random(names.len(), &mut context.random()),
            variables: names.len(),
            value: 0,
        };
        produce(&mut stream)?;
        if expected(&stream.point) != Some(stream.value) {
            return Err(check::mismatch());
        }
        let Stream { printer, kept, out, sum, .. } = stream;
        if let Some(mut kept) = kept {
            kept.flush()?;
            kept.get_mut().file.rewind()?;
            io::copy(&mut io::BufReader::with_capacity(1 << 20, (&kept.get_ref().file).take(kept.get_ref().len)), out)?;
        }
        printer.close_stream(sum, out)
    }
}

impl Consumer for Stream<'_> {
    fn take(&mut self, terms: &Terms) -> Result<()> {
        let out: Out = if let Some(kept) = &mut self.kept { kept } else { self.out };
        if !std::mem::replace(&mut self.opened, true) {
            self.printer.open_stream(out)?;
        }
        let values = (0..terms.chunk_count())
            .into_par_iter()
            .map(|index| terms.with_chunk(index, |poly, range| self.point.part(poly, range)));
        self.value = values
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .fold(self.value, |sum, value| self.point.field.add(sum, value));
        self.printer.more_terms(terms, Denominator::ONE, &mut self.sum, out)
    }

    fn checkpoint(&mut self) -> Result<Vec<u64>> {
        let Some(kept) = &mut self.kept else { return Ok(Vec::new()) };
        kept.flush()?;
        kept.get_ref().file.sync_data()?;
        let partial = kept.get_ref();
        let format = self.format as u64;
        let state =
            [format, partial.len, partial.checksum.clone().finalize().into(), self.point.field.prime(), self.value];
        Ok(state
            .into_iter()
            .chain((0..self.variables as u32).map(|var| self.point.get(var)))
            .chain([self.sum.tree_terms])
            .collect())
    }

    fn restore(&mut self, state: &[u64]) -> bool {
        let (&[format, len, checksum, prime, value, ref rest @ ..], Some(kept)) = (state, &mut self.kept) else {
            return false;
        };
        // A state of format 1 ends with the point.
        let Some((point, tree_terms)) = rest.split_at_checked(self.variables) else { return false };
        let same = format == self.format as u64 && prime % 2 == 1 && prime < 1 << 60;
        if !same || !kept.get_mut().resume(len, checksum).unwrap_or(false) {
            return false;
        }
        (self.point, self.value, self.opened) =
            (Point::new(ScalarField::new(prime), point.iter().copied()), value, true);
        self.sum = OpenSum::resumed(self.format, tree_terms.first().copied().unwrap_or(0));
        true
    }
}
