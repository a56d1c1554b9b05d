// Package reports holds only tests. They read each format of a report with a parser or a browser that was written elsewhere.
package reports
