package web

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"testing"
	"time"
)

func TestIdleConnectionsMakeRoomAndABusyOneIsSpared(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	began, release := make(chan struct{}), make(chan struct{})
	handler := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/slow" {
			close(began)
			<-release
		}
	})
	defer Serve(listener, handler, "", slog.New(slog.DiscardHandler), func(err error) { t.Error(err) })()
	ask := func(path string) *bufio.Reader {
		conn, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		_ = conn.SetDeadline(time.Now().Add(idleTimeout / 2)) // so that no room is made by the timeout
		fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: x\r\n\r\n", path)
		return bufio.NewReader(conn)
	}
	expectAnswer := func(which string, from *bufio.Reader) {
		response, err := http.ReadResponse(from, nil)
		if err != nil {
			t.Fatalf("%s got no answer: %v", which, err)
		}
		_ = response.Body.Close()
	}

	slow := ask("/slow")
	<-began
	first := ask("/")
	expectAnswer("the first", first)
	for n := range maxConnections + 50 {
		expectAnswer(fmt.Sprint("connection ", n), ask("/"))
	}
	if _, err := first.ReadByte(); !errors.Is(err, io.EOF) {
		t.Errorf("the connection that was idle for longest gives %v", err)
	}
	close(release)
	expectAnswer("the slow request", slow)
}
