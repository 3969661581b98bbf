SELECT groupNumericIndexedVectorState(toUInt32(1), toUInt8(arrayJoin([5, 0])))
