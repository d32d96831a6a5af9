//! Pixels in memory that the X server reads directly. minifb would push all 8 MB of each
//! frame through a socket.

use xcb::{shm, x};

use super::Server;

pub struct SharedPicture {
    pub size: [usize; 2],
    memory: *mut u32,
    segment: shm::Seg,
    pen: x::Gcontext,
    /// The server may still be reading the memory until this has been answered.
    drawing: Option<xcb::VoidCookieChecked>,
}

impl SharedPicture {
    /// `None` where memory cannot be shared, as with a server on another computer.
    pub fn new(server: &Server, window: x::Window, size: [usize; 2]) -> Option<Self> {
        let connection = &server.connection;
        let (segment, pen) = (connection.generate_id(), connection.generate_id());
        // The server makes the memory and passes it over the socket, which only a local one can.
        let is_local = std::env::var("DISPLAY").is_ok_and(|name| name.starts_with(':'));
        let version = server.ask(&shm::QueryVersion {})?;
        if !is_local || (version.major_version(), version.minor_version()) < (1, 2) {
            return None;
        }
        let length = size[0] * size[1] * size_of::<u32>();
        let file = server.ask(&shm::CreateSegment {
            shmseg: segment,
            size: length.try_into().ok()?,
            read_only: false,
        })?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: the descriptor is ours to close, and a new mapping overlaps nothing.
        let memory = unsafe {
            let memory = libc::mmap(
                std::ptr::null_mut(),
                length,
                access,
                libc::MAP_SHARED,
                file.shm_fd(),
                0,
            );
            libc::close(file.shm_fd());
            memory
        };
        if memory == libc::MAP_FAILED {
            return None;
        }
        connection.send_request(&x::CreateGc {
            cid: pen,
            drawable: x::Drawable::Window(window),
            value_list: &[x::Gc::GraphicsExposures(false)],
        });
        Some(Self {
            size,
            memory: memory.cast(),
            segment,
            pen,
            drawing: None,
        })
    }

    pub fn show(&mut self, server: &Server, window: x::Window, pixels: &[u32]) {
        let connection = &server.connection;
        self.finish_drawing(server);
        // SAFETY: the mapping has this length, and the server has finished with it.
        let shared =
            unsafe { std::slice::from_raw_parts_mut(self.memory, self.size[0] * self.size[1]) };
        shared.copy_from_slice(pixels);
        let [width, height] = self.size.map(|length| length as u16);
        self.drawing = Some(connection.send_request_checked(&shm::PutImage {
            drawable: x::Drawable::Window(window),
            gc: self.pen,
            total_width: width,
            total_height: height,
            src_x: 0,
            src_y: 0,
            src_width: width,
            src_height: height,
            dst_x: 0,
            dst_y: 0,
            depth: server.depth,
            format: x::ImageFormat::ZPixmap as u8,
            send_event: false,
            shmseg: self.segment,
            offset: 0,
        }));
        connection.flush().ok();
    }

    /// Frees the server's side, which otherwise lasts as long as the connection.
    pub fn withdraw(mut self, server: &Server) {
        self.finish_drawing(server);
        server.connection.send_request(&shm::Detach {
            shmseg: self.segment,
        });
        server.connection.send_request(&x::FreeGc { gc: self.pen });
    }

    fn finish_drawing(&mut self, server: &Server) {
        if let Some(drawing) = self.drawing.take() {
            // It fails only once the window has been closed, which `is_open` tells.
            server.connection.check_request(drawing).ok();
        }
    }
}

impl Drop for SharedPicture {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and no slice of it outlives `show`.
        unsafe {
            libc::munmap(
                self.memory.cast(),
                self.size[0] * self.size[1] * size_of::<u32>(),
            )
        };
    }
}
