SELECT groupNumericIndexedVectorState(toInt32(if(number < 5000, 2 * number - 200000, number - 5100)), toInt8(if(number < 5000, 1, -3))) FROM numbers(75000)
