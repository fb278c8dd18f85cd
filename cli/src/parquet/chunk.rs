//! A column as a dictionary page and a data page.
//!
//! The `parquet` crate's own column writers would hash every name again in every row.

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::column::{Column, NULL};
use super::runs;

/// The pages, and what the file's footer says of them. The column must be cleared afterwards.
pub(super) fn encode(column: &mut Column, descriptor: ColumnDescPtr) -> Result<(Bytes, ColumnCloseResult)> {
    let (rows, mut data) = (column.keys.len(), Vec::new());
    let nulls = column.keys.iter().map(|&key| u32::from(key == NULL)).sum::<u32>() as usize;
    runs::write_presence(&mut data, &column.keys, nulls);
    match nulls {
        0 => {}
        _ if nulls == rows => column.keys.clear(),
        _ => column.keys.retain(|&key| key != NULL),
    }
    runs::write_keys(&mut data, &column.keys, column.value_count);

    let mut snappy = snap::raw::Encoder::new();
    let mut compress =
        |bytes: &[u8]| snappy.compress_vec(bytes).map(Bytes::from).map_err(std::io::Error::from);
    let dictionary_page = Page::DictionaryPage {
        buf: compress(&column.values)?,
        num_values: column.value_count as u32,
        encoding: Encoding::PLAIN,
        is_sorted: false,
    };
    let data_page = Page::DataPage {
        buf: compress(&data)?,
        num_values: rows as u32,
        encoding: Encoding::RLE_DICTIONARY,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    let mut bytes = TrackedWrite::new(Vec::new());
    let mut pages = SerializedPageWriter::new(&mut bytes);
    let first = pages.write_page(CompressedPage::new(dictionary_page, column.values.len()))?;
    let second = pages.write_page(CompressedPage::new(data_page, data.len()))?;
    let bytes = Bytes::from(bytes.into_inner()?);

    let mut metadata = ColumnChunkMetaData::builder(descriptor)
        .set_compression(Compression::SNAPPY)
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size((first.uncompressed_size + second.uncompressed_size) as i64)
        .set_num_values(rows as i64)
        .set_dictionary_page_offset(Some(0))
        .set_data_page_offset(second.offset as i64);
    // With these, a query for one day skips the other days' row groups.
    if let Some((low, high)) = column.span {
        let nulls = Some(nulls as u64);
        metadata = metadata.set_statistics(Statistics::int64(Some(low), Some(high), None, nulls, false));
    }
    let summary = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: rows as u64,
        metadata: metadata.build()?,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes, summary))
}
