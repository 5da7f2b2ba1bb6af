-- feature: Vectors
-- needs: types documents

-- setup:
CREATE TABLE v (id INTEGER PRIMARY KEY, embedding F32_BLOB(2));
INSERT INTO v (embedding) VALUES (vector32('[3, 4]')), (vector32([0, 2])), (vector('[-1, 0]')), (NULL);

-- test: a vector is a blob of little-endian floats, and reads back with the digits that it was given
SELECT vector32('[1, -2]'), vector_extract(vector32('[0.1, 16777216, 1e-7]')), vector_extract(x''), vector32(NULL);
/* result: (x'0000803f000000c0', '[0.1,16777216,1e-7]', '[]', NULL) */

-- test: the nearest rows, by either distance
SELECT id, vector_distance_l2(embedding, '[0, 0]') AS d FROM v WHERE embedding IS NOT NULL ORDER BY d LIMIT 2;
/* result: (3, 1.0) (2, 2.0) */
SELECT round(vector_distance_cos(embedding, vector32('[1, 0]')), 6) FROM v ORDER BY id;
/* result: (0.4) (1.0) (2.0) (NULL) */
SELECT vector_distance_cos('[0, 0]', '[1, 0]');
/* result: (NULL) */

-- test: what is no vector, or has another length, is an error
SELECT vector_distance_l2(embedding, '[1, 2, 3]') FROM v;
-- error: must have the same length, and these have 2 and 3 numbers
SELECT vector32('[1, "a"]');
-- error: a number that fits 32 bits at \[1\]
SELECT vector32('[1e39]');
-- error: a number that fits 32 bits at \[0\]
SELECT vector_extract(x'000000');
-- error: a blob of 32-bit floats
