testthat::test_check("benefair")
