SELECT groupNumericIndexedVectorState('BSI', 8, 2)(toUInt32(number), toFloat64(number)) FROM numbers(0)
