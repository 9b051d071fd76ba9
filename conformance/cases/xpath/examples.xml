<!-- A query of the shape that the submission gives as an example. -->
<cases point="XPath" section="4.5.1.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the versions of an item">
    <query xsi:type="svc:X_path"><Expression>//Item[Id='BIKE']/Item_version</Expression></query>
    <values of="//Item/Id">BIKE</values>
    <values of="//Item_version/Id">A, B</values>
  </case>
</cases>
