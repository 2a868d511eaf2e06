package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"path"
	"time"
)

// memberTime is on every member, so that an archive does not depend on when it was built.
var memberTime = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

type member struct {
	path    string
	mode    fs.FileMode
	content []byte
}

// packTar returns a gzipped tar archive with the members in one folder.
func packTar(folder string, members []member) ([]byte, error) {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	archive := tar.NewWriter(compressor)
	for _, m := range members {
		header := &tar.Header{Name: path.Join(folder, m.path), Mode: int64(m.mode), Size: int64(len(m.content)), ModTime: memberTime}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(m.content); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), compressor.Close())
	return packed.Bytes(), err
}

// packZip returns a zip archive with the members in one folder.
func packZip(folder string, members []member) ([]byte, error) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, m := range members {
		header := &zip.FileHeader{Name: path.Join(folder, m.path), Method: zip.Deflate, Modified: memberTime}
		header.SetMode(m.mode)
		w, err := archive.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := w.Write(m.content); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return packed.Bytes(), err
}
