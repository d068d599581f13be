"""The files of a design that go to a client: a workbook, a KMZ, a drawing and alignment sheets."""
