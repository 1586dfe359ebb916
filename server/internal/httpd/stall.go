package httpd

import (
	"io"
	"net/http"
	"time"
)

// serveHTTP gives each read and write a deadline of its own. One for the whole
// exchange would cut off large replies and event streams.
func (s *server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	watch := stallWatch{http.NewResponseController(w), s.StallTimeout}
	if r.ContentLength != 0 {
		// This also bounds the wait for a body that the handler leaves unread.
		watch.beforeRead()
		r = r.WithContext(r.Context())
		r.Body = watchedBody{r.Body, watch}
	}
	defer watch.beforeWrite()
	s.Handler.ServeHTTP(watchedWriter{w, watch}, r)
}

type stallWatch struct {
	control *http.ResponseController
	limit   time.Duration
}

func (s stallWatch) beforeRead()  { _ = s.control.SetReadDeadline(time.Now().Add(s.limit)) }
func (s stallWatch) beforeWrite() { _ = s.control.SetWriteDeadline(time.Now().Add(s.limit)) }

type watchedBody struct {
	io.ReadCloser
	stallWatch
}

func (b watchedBody) Read(p []byte) (int, error) {
	b.beforeRead()
	n, err := b.ReadCloser.Read(p)
	if err == io.EOF {
		_ = b.control.SetReadDeadline(time.Time{})
	}
	return n, err
}

type watchedWriter struct {
	http.ResponseWriter
	stallWatch
}

func (w watchedWriter) Write(p []byte) (int, error) {
	w.beforeWrite()
	return w.ResponseWriter.Write(p)
}

// FlushError is what http.ResponseController calls.
func (w watchedWriter) FlushError() error {
	w.beforeWrite()
	return w.control.Flush()
}
