SELECT numericIndexedVectorPointwiseLess(groupNumericIndexedVectorState(toUInt32(number), toFloat64(number)), 2) FROM numbers(5)
