SELECT toDate('2026-01-31') + number AS day, toUInt16(number), groupNumericIndexedVectorState(toUInt32(7), toInt64(number - 1)) FROM numbers(3) GROUP BY number ORDER BY day
