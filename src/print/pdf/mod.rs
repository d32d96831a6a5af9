//! Vector PDFs at true size, whose text stays text.

mod embedding;
mod page;

use anyhow::Result;
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, TextStr};

use embedding::Fonts;

pub use page::{Align, BLACK, Colour, Page, TextStyle, WHITE};

const POINTS_PER_MM: f64 = 72.0 / 25.4;

pub struct Document {
    title: String,
    fonts: Fonts,
    pages: Vec<page::Drawn>,
}

impl Document {
    pub fn new(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            fonts: Fonts::default(),
            pages: Vec::new(),
        }
    }

    pub fn add_page(&mut self, size_mm: [f64; 2], draw: impl FnOnce(&mut Page)) {
        let mut page = Page::new(size_mm, &mut self.fonts);
        draw(&mut page);
        self.pages.push(page.finish());
    }

    /// The same drawing always gives the same bytes.
    pub fn finish(self) -> Result<Vec<u8>> {
        let (mut pdf, mut ids) = (Pdf::new(), Ref::new(1));
        let (catalog, tree) = (ids.bump(), ids.bump());
        let mut root = pdf.catalog(catalog);
        // Asks the print dialogue not to shrink the page, nor to put cut-outs back to back.
        root.pages(tree)
            .viewer_preferences()
            .pair(Name(b"PrintScaling"), Name(b"None"))
            .pair(Name(b"Duplex"), Name(b"Simplex"));
        root.finish();
        pdf.document_info(ids.bump())
            .title(TextStr(&self.title))
            .producer(TextStr("crowdtable"));
        let fonts = self.fonts.write(&mut pdf, &mut ids)?;
        let pages = self
            .pages
            .iter()
            .map(|page| write_page(&mut pdf, &mut ids, page, tree, &fonts));
        let pages: Vec<Ref> = pages.collect();
        pdf.pages(tree).count(pages.len() as i32).kids(pages);
        Ok(pdf.finish())
    }
}

fn write_page(pdf: &mut Pdf, ids: &mut Ref, page: &page::Drawn, tree: Ref, fonts: &[Ref]) -> Ref {
    let (id, content) = (ids.bump(), ids.bump());
    pdf.stream(content, &deflate(&page.content))
        .filter(Filter::FlateDecode);
    let mut pictures = Vec::new();
    for picture in &page.pictures {
        let (id, samples) = (ids.bump(), deflate(picture));
        let mut object = pdf.image_xobject(id, &samples);
        object
            .width(picture.width() as i32)
            .height(picture.height() as i32);
        object.bits_per_component(8).filter(Filter::FlateDecode);
        object.color_space().device_rgb();
        pictures.push(id);
    }
    let [width, height] = page.size_mm.map(|length| (length * POINTS_PER_MM) as f32);
    let mut object = pdf.page(id);
    object
        .parent(tree)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(content);
    let mut resources = object.resources();
    list(resources.fonts(), fonts);
    list(resources.x_objects(), &pictures);
    id
}

fn list(mut dictionary: pdf_writer::Dict, objects: &[Ref]) {
    for (index, object) in objects.iter().enumerate() {
        dictionary.pair(Name(&resource_name(index)), object);
    }
}

fn resource_name(index: usize) -> Vec<u8> {
    format!("R{index}").into_bytes()
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}
